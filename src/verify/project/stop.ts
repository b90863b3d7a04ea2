import { type ChildProcess, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { namesIn } from '../../disk/listing.js';
import { killGroup } from '../kill-group.js';

const GRACE_MS = 10_000;
const POLL_MS = 100;

/**
 * Interrupts a runner, so that it stops its servers, and then ends what it has left running. It gives each shell a
 * process group of its own, and does not always stop one whose page hangs.
 */
export async function stopRunner(runner: ChildProcess): Promise<void> {
  const { pid } = runner;
  const isRunning = (): boolean => runner.exitCode === null && runner.signalCode === null;
  if (pid === undefined || !isRunning()) return;
  if (process.platform === 'win32') return killGroup(pid);

  // Once the runner has gone, nothing says whose children these were.
  const family = new Set([pid]);
  addDescendants(family);
  // A second Ctrl-C exits at once. The runner then goes on to stop its servers.
  const killOthers = (): void => family.forEach((member) => member !== pid && killGroup(member));
  process.once('exit', killOthers);
  runner.kill('SIGINT');
  for (const deadline = Date.now() + GRACE_MS; isRunning() && Date.now() < deadline; await setTimeout(POLL_MS))
    addDescendants(family);
  process.off('exit', killOthers);
  family.forEach(killGroup);
}

function addDescendants(family: Set<number>): void {
  const all = processes();
  for (const member of family) for (const { pid, parent } of all) if (parent === member) family.add(pid);
}

/** A small Linux image has no `ps`, and macOS has no /proc. */
function processes(): { pid: number; parent: number }[] {
  const rows =
    process.platform === 'linux'
      ? namesIn('/proc').flatMap((name) => (/^\d+$/.test(name) ? `${name} ${parentOnLinux(name)}` : []))
      : (spawnSync('/bin/ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '').split('\n');
  return rows.map((row) => {
    const [pid = NaN, parent = NaN] = row.trim().split(/\s+/).map(Number);
    return { pid, parent };
  });
}

function parentOnLinux(pid: string): string | undefined {
  try {
    return /^PPid:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  } catch {
    return undefined; // It ended just now.
  }
}
