// usage: killed-run ROOT N [overlay]. Migrates ROOT in place, or overlays three of its files and restores them,
// and dies by SIGKILL just before its Nth change to the disk.
import fs from 'node:fs';
import path from 'node:path';
import { withOverlay } from '../../src/write/overlay.js';
import { PASSES, runTree } from '../run/run-tree.js';

const [root, fatalCall, overlay] = process.argv.slice(2);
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
const files = Object.entries({ 'a.html': Buffer.from('new'), 'added.js': Buffer.from('new'), 'hidden.txt': undefined });
if (overlay)
  await withOverlay(root!, new Map(files.map(([name, bytes]) => [path.join(root!, name), bytes])), async () => {});
else await runTree({ root: root! }, { judge: () => PASSES });
