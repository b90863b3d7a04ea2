// usage: killed-run ROOT N. Migrates ROOT in place, and dies by SIGKILL just before its Nth change to the disk.
import fs from 'node:fs';
import { PASSES, runTree } from '../run/run-tree.js';

const [root, fatalCall] = process.argv.slice(2);
let calls = 0;
for (const method of ['writeFileSync', 'linkSync', 'renameSync', 'unlinkSync', 'rmSync'] as const) {
  const original = fs[method] as (...args: unknown[]) => unknown;
  Object.assign(fs, {
    [method](...args: unknown[]) {
      if (++calls === Number(fatalCall)) process.kill(process.pid, 'SIGKILL');
      return original(...args);
    },
  });
}
await runTree({ root: root! }, { judge: () => PASSES });
