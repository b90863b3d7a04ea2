import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from '../disk/digest.js';
import { isAnotherProcess } from '../disk/other-runs.js';

/** Containers can share a temporary folder but not their process numbers, so the name says whose number it has. */
function prefix(): string {
  return `web-test-transformer-${digestOf(Buffer.from(os.hostname())).replace(/\W/g, '').slice(0, 4)}-`;
}

/** A private temporary folder, for profiles, mirrors and results. After a kill, the next run removes it. */
export class Scratch {
  readonly folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `${prefix()}${process.pid}-`)));

  constructor() {
    // A second Ctrl-C exits without waiting for anything to close.
    process.once('exit', this.remove);
  }

  readonly remove = (): void => {
    process.off('exit', this.remove);
    removeFolder(this.folder);
  };
}

/** Removes the folders of runs that were killed. */
export function sweepScratch(): void {
  const start = prefix();
  for (const name of namesIn(os.tmpdir())) {
    const pid = name.startsWith(start) ? Number(/^(\d+)-\w{6}$/.exec(name.slice(start.length))?.[1]) : NaN;
    if (pid > 0 && pid !== process.pid && !isAnotherProcess(pid)) removeFolder(path.join(os.tmpdir(), name));
  }
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** Follows no link, so the tree behind a mirror is safe. */
function removeFolder(folder: string): void {
  try {
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  } catch {
    // Another user's, or still in use by a browser that is dying. A later run tries again.
  }
}
