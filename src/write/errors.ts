import { FileError, messageOf, systemCodeOf } from '../model/errors.js';

/** Says in the user's terms why `file` could not be written. */
export function asWriteError(error: unknown, file: string): FileError {
  if (error instanceof FileError) return error;
  switch (systemCodeOf(error)) {
    case 'ENOSPC':
    case 'EDQUOT':
      return new FileError('disk-full', file, 'The disk is full, so nothing of this page was written.');
    case 'EACCES':
    case 'EPERM':
    case 'EROFS':
      return new FileError('read-only', file, `The file cannot be written: ${messageOf(error)}`);
    default:
      return new FileError('write-failed', file, `The file cannot be written: ${messageOf(error)}`);
  }
}

export function supportClash(file: string): FileError {
  const message = 'The migrated page needs the support file of this name, and the file that is there has another text.';
  return new FileError('support-conflict', file, message);
}

export function anotherRunError(root: string, pid: number): Error {
  return new Error(`${root}: another run (process ${pid}) is verifying pages in this tree. Wait for it to end.`);
}
