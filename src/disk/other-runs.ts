import { systemCodeOf } from '../model/errors.js';

/** Whether `pid` names a living process other than this one, whose journal must then be left alone. */
export function isAnotherProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return systemCodeOf(error) === 'EPERM';
  }
}
