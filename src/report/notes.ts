import path from 'node:path';
import type { Warning } from '../model/migration.js';
import type { Expectation } from '../model/project.js';
import { PROJECTS } from '../project/projects.js';

/** These only tell what was done, and leave a reviewer nothing to read. */
const NOTE_CODES = new Set([
  'helper-copied',
  'helper-copy-kept',
  'helper-outside-input',
  'helper-restored',
  'not-run-again',
]);
const GENERAL_FILES = new Set(Object.values(PROJECTS).flatMap((project) => project.expectations.general));

export function isNote({ code }: Warning): boolean {
  return NOTE_CODES.has(code);
}

/** A line for one flag, sanitizer or port, as in `FlagExpectations/x` or `platform/mac/TestExpectations`, is a note. */
export function needsLook({ file, advice }: Pick<Expectation, 'file' | 'advice'>): boolean {
  const isOfOnePort = path.basename(path.dirname(path.dirname(file))) === 'platform';
  return Boolean(advice) && GENERAL_FILES.has(path.basename(file)) && !isOfOnePort;
}
