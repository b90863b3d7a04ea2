import fs from 'node:fs';
import nodePath, { type PlatformPath } from 'node:path';
import { occupantOf } from '../disk/occupant.js';
import { isInside, realPathOf } from '../disk/paths.js';
import { FileError } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import type { Applied, Destination, PageChanges, PlannedChange } from './destination.js';
import { asWriteError, supportClash } from './errors.js';
import { Journal } from './journal.js';
import { sameText } from './same-text.js';
import { type FileWrite, writeUnit } from './write-unit.js';

/** Mirrors the root, for files that lie outside the folder that was given. */
const OUTSIDE_FOLDER = '_outside';

export function outputPathOf(
  file: string,
  folders: { base: string; root: string; output: string },
  path: PlatformPath = nodePath,
): string {
  return isInside(folders.base, file, path)
    ? path.join(folders.output, path.relative(folders.base, file))
    : path.join(folders.output, OUTSIDE_FOLDER, path.relative(folders.root, file));
}

/** The folder of `--output_dir`. One instance serves all the trees of a run, so that it sees every clash. */
export class OutputFolder {
  private readonly journal: Journal;
  /** The input file behind each output file. */
  private readonly written = new Map<string, string>();
  private readonly madeFolders = new Set<string>();

  constructor(
    private readonly output: string,
    private readonly inputs: string[],
  ) {
    this.journal = new Journal(output);
  }

  destinationFor(root: string): Destination {
    return {
      obstacle: () => undefined,
      prepare: () => [],
      write: (unit) => this.write(unit, root),
      settle: () => this.journal.discard(),
    };
  }

  private write(unit: PageChanges[], root: string): Map<PlannedChange, Applied> {
    const applied = new Map<PlannedChange, Applied>();
    const claimed = new Map<string, string>();
    const writes: FileWrite[] = [];
    for (const { base, changes } of unit) {
      for (const change of changes) {
        if (!change.after) continue;
        const target = outputPathOf(change.path, { base, root, output: this.output });
        const owner = claimed.get(target) ?? this.written.get(target);
        if (owner === undefined) writes.push(...this.planWrite(target, change.after, change));
        else if (owner !== change.path)
          throw new FileError('output-clash', change.path, `Its output, ${target}, is already that of ${owner}.`);
        claimed.set(target, change.path);
        applied.set(change, {
          appliedTo: target,
          warning: isInside(base, change.path) ? undefined : outsideWarning(change.path, target),
        });
      }
    }
    writeUnit(writes, this.journal);
    claimed.forEach((owner, target) => this.written.set(target, owner));
    return applied;
  }

  private planWrite(target: string, bytes: Uint8Array, { source, isSupport }: PlannedChange): FileWrite[] {
    try {
      this.makeFolder(nodePath.dirname(target));
      const existed = fs.existsSync(target);
      const support = isSupport && occupantOf(target);
      if (support) {
        if (sameText(support, bytes)) return [];
        throw supportClash(target);
      }
      const isInput = existed && (target === source || this.inputs.some((input) => isInside(input, target)));
      if (isInput && !fs.readFileSync(target).equals(bytes)) {
        throw new FileError(
          'output-clash',
          target,
          'The output would overwrite this file, which lies among the input.',
        );
      }
      return [{ path: target, existed, bytes, modeFrom: source }];
    } catch (error) {
      throw asWriteError(error, target);
    }
  }

  private makeFolder(folder: string): void {
    if (this.madeFolders.has(folder)) return;
    if (!isInside(this.output, realPathOf(folder))) {
      throw new FileError('write-failed', folder, 'A symbolic link leads from here out of the output folder.');
    }
    fs.mkdirSync(folder, { recursive: true });
    this.madeFolders.add(folder);
  }
}

function outsideWarning(file: string, target: string): Warning {
  return {
    code: 'helper-outside-input',
    file,
    message:
      'This file lies outside the folder given. ' +
      `Its migrated text is in ${target}: copy it here along with the page.`,
  };
}
