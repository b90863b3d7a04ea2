import type { Refusal } from './migration.js';
import type { RefusalCode } from './refusals.js';

/** The request itself is wrong, so no page was touched. */
export class UsageError extends Error {
  override name = 'UsageError';
}

/** Trouble with a file as a whole. It costs the pages that need the file, not the run. */
export class FileError extends Error {
  override name = 'FileError';

  constructor(
    readonly code: RefusalCode,
    readonly file: string,
    message: string,
  ) {
    super(message);
  }

  toRefusal(): Refusal {
    return fileRefusal(this.code, this.file, this.message);
  }
}

export function fileRefusal(code: RefusalCode, file: string, message: string): Refusal {
  return { code, message, file, line: 1, column: 1, lineText: '' };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. */
export function systemCodeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
