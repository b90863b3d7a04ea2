import fs from 'node:fs';
import path from 'node:path';
import { withoutExtension } from '../find/paths.js';
import { readForSearch } from '../find/read-file.js';
import { sameBytes } from './plan.js';

/** Names the migrated copies of shared helpers: one name for each distinct text, and never one that is taken. */
export class CopyNames {
  private readonly claimed: Map<string, Uint8Array>;

  constructor(promised: ReadonlyMap<string, Uint8Array>) {
    this.claimed = new Map(promised);
  }

  nameFor(helper: string, bytes: Uint8Array): string {
    for (let number = 1; ; number++) {
      const copy = `${withoutExtension(helper)}-testharness${number > 1 ? `-${number}` : ''}${path.extname(helper)}`;
      const holds =
        this.claimed.get(copy) ?? (fs.lstatSync(copy, { throwIfNoEntry: false }) ? readForSearch(copy) : bytes);
      this.claimed.set(copy, holds);
      if (sameBytes(holds, bytes)) return copy;
    }
  }
}
