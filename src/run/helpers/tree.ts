import fs from 'node:fs';
import { occupantOf } from '../../disk/occupant.js';
import { baselineOf, isDocument, realPathOf } from '../../disk/paths.js';
import type { HelperUsers } from '../../find/helper-users.js';
import type { FileError } from '../../model/errors.js';
import type { Destination } from '../../write/destination.js';
import { outputPathOf } from '../../write/output-folder.js';
import type { Page } from '../proposal.js';
import { EarlierCopies } from './copy-names.js';

export interface TreeAccess {
  destination: Destination;
  findUsers: () => HelperUsers;
  signal?: AbortSignal;
  /** The pages of this run that are js-test tests in their own right. */
  tests: ReadonlySet<string>;
}

/** What the decisions about helpers need to know of the tree, as it was before the run. */
export class HelperTree {
  readonly copies = new EarlierCopies();
  private readonly originals = new Map<string, Uint8Array | undefined>();
  private scanned: HelperUsers | undefined;

  constructor(private readonly access: TreeAccess) {}

  /** Reads the whole root, so it is put off until a helper has to change. */
  async findUsers(): Promise<void> {
    if (this.scanned) return;
    const users = this.access.findUsers();
    await users.scanTree(this.access.signal);
    this.scanned = users;
  }

  get users(): HelperUsers {
    if (!this.scanned) throw new Error('The users of a helper were asked for before the tree was scanned.');
    return this.scanned;
  }

  /** The bytes at a name that the run may want to create, from before it did. */
  original(file: string): Uint8Array | undefined {
    if (!this.originals.has(file)) this.originals.set(file, occupantOf(file));
    return this.originals.get(file);
  }

  isTest(file: string): boolean {
    return this.isTestOfRun(file) || (isDocument(file) && fs.existsSync(baselineOf(file)));
  }

  isTestOfRun(file: string): boolean {
    return this.access.tests.has(file);
  }

  /** Where the new bytes of `file` go, in a run with an output folder. */
  outputPathOf(file: string, { base, root }: Page): string | undefined {
    const output = this.access.findUsers().outputDir;
    return output && outputPathOf(file, { base, root, output });
  }

  obstacleTo(file: string): FileError | undefined {
    return this.access.destination.obstacle(file);
  }

  canRewrite(file: string): boolean {
    return !this.obstacleTo(file) && realPathOf(file) === file;
  }
}
