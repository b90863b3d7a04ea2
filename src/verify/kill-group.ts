import { spawnSync } from 'node:child_process';

/** Ends the process group that `pid` leads, if it leads one. On Windows, ends the process and its descendants. */
export function killGroup(pid: number): void {
  try {
    if (process.platform === 'win32') spawnSync('taskkill', ['/pid', `${pid}`, '/t', '/f']);
    else process.kill(-pid, 'SIGKILL');
  } catch {
    // It ended just now.
  }
}
