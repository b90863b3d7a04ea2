import fs from 'node:fs';
import type { HelperUsers } from '../../find/helper-users.js';
import { occupantOf } from '../../find/occupant.js';
import { baselineOf, isDocument, realPathOf } from '../../find/paths.js';
import type { Destination } from '../../write/destination.js';
import { EarlierCopies } from './copy-names.js';

export interface TreeAccess {
  destination: Destination;
  /** Scans the whole root, so it is called only once a helper has to change. */
  findUsers: () => HelperUsers;
  /** The pages of this run that are js-test tests in their own right. */
  tests: ReadonlySet<string>;
}

/** What the decisions about helpers need to know of the tree, as it was before the run. */
export class HelperTree {
  readonly copies = new EarlierCopies();
  private readonly originals = new Map<string, Uint8Array | undefined>();
  private scanned: HelperUsers | undefined;

  constructor(private readonly access: TreeAccess) {}

  get users(): HelperUsers {
    return (this.scanned ??= this.access.findUsers());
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

  canRewrite(file: string): boolean {
    return !this.access.destination.obstacle(file) && realPathOf(file) === file;
  }
}
