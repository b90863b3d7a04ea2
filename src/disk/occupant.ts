import fs from 'node:fs';
import { readForSearch } from './read-file.js';

/** The bytes of what has this name, or undefined where it is free. A folder or a broken link counts as empty. */
export function occupantOf(file: string): Buffer | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false }) && readForSearch(file);
  } catch {
    // Its folder is in the way or closed, which a write reports.
    return undefined;
  }
}
