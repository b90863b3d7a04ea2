import { digestOf } from '../../disk/digest.js';
import { TreeReader } from '../../disk/read-file.js';
import { BaselineSearch, type SearchOptions } from '../../find/baseline-search.js';
import { PixelTests } from '../../find/pixel-tests.js';
import { TreeHarness } from '../../find/tree-harness.js';
import { isGenerated, isOwnReport } from '../../find/test-files.js';
import { FileError, fileRefusal, messageOf } from '../../model/errors.js';
import type { PageMigration, PageRequest } from '../../model/migration.js';
import { hasText } from '../../read/encoding.js';
import type { UserTransform } from '../../user-transforms/load.js';
import type { JobBatch, JobOutcome, Job } from './messages.js';

export type MigratePage = (request: PageRequest) => PageMigration;

/** What is looked up once for each root. */
interface Tree {
  baselines: BaselineSearch;
  pixelTests: PixelTests;
  harness: TreeHarness;
}

/** Migrates pages from the disk, for one run. Whatever goes wrong costs one page. */
export class DiskMigration {
  private readonly trees = new Map<string, Tree>();
  private transforms: Promise<UserTransform[]> | undefined;

  constructor(private readonly migratePage: MigratePage) {}

  /** One outcome for each task. It is undefined where the file turns out to be no test at all. */
  async run(batch: JobBatch): Promise<(JobOutcome | undefined)[]> {
    // Files change between batches, so their contents are kept no longer.
    const readers = new Map<string, TreeReader>();
    const outcomes: (JobOutcome | undefined)[] = [];
    for (const task of batch.tasks) {
      const reader = readers.get(task.root) ?? new TreeReader(task.root);
      readers.set(task.root, reader);
      try {
        outcomes.push(await this.runTask(task, reader, batch));
      } catch (error) {
        const refusal =
          error instanceof FileError ? error.toRefusal() : fileRefusal('internal-error', task.path, messageOf(error));
        outcomes.push({ status: 'declined', refusal });
      }
    }
    return outcomes;
  }

  private async runTask(
    { origin, overlay, ...task }: Job,
    reader: TreeReader,
    { transforms, keepLedgers, project, runnerArgs }: JobBatch,
  ): Promise<JobOutcome | undefined> {
    const given = overlay?.get(task.path);
    const bytes = given ? Buffer.from(given) : reader.read(task.path);
    if (!bytes) throw new FileError('unreadable', task.path, 'This is not a regular file.');
    if (isOwnReport(bytes)) return origin ? undefined : { status: 'skipped', reason: 'not-js-test' };

    // To the migration an unreadable helper looks missing. The real cause is reported afterwards.
    let readError: unknown;
    const read = (file: string): Uint8Array | undefined => {
      try {
        return overlay?.get(file) ?? reader.read(file);
      } catch (error) {
        readError ??= error;
        return undefined;
      }
    };
    const tree = this.treeAt(task.root, { project, runnerArgs });
    const reason = origin === 'own' ? isGenerated(bytes) && 'generated' : origin;
    const pixels = !reason && hasText(bytes, 'js-test') ? tree.pixelTests.checkOf(task.path, overlay) : undefined;
    if (pixels?.isCertain) return { status: 'declined', refusal: pixels.refusal };

    const request = {
      ...task,
      read,
      dropsRows: !keepLedgers,
      ...tree.baselines.requestFor(task.path, overlay?.keys()),
    };
    const migration =
      transforms.length > 0 && !reason ? await this.migrateTransformed(request, transforms) : this.migratePage(request);
    if (migration.status === 'skipped') return migration;
    if (reason) return { status: 'skipped', reason };
    if (pixels && (migration.status === 'declined' || migration.needsBaseline))
      return { status: 'declined', refusal: pixels.refusal };
    if (migration.status === 'declined') return migration;
    if (readError) throw readError;
    const lack = tree.harness.refusalOf(migration);
    if (lack) return { status: 'declined', refusal: lack };
    return {
      ...migration,
      // Like a page with console warnings, it stays as it is unless a test shell's run settles its baseline.
      needsBaseline: pixels?.refusal ?? migration.needsBaseline,
      ledger: keepLedgers ? migration.ledger : undefined,
      edits: migration.edits.map(({ path, before, after }) => ({ path, beforeDigest: digestOf(before), after })),
    };
  }

  private treeAt(root: string, options: SearchOptions): Tree {
    let tree = this.trees.get(root);
    if (!tree) {
      const baselines = new BaselineSearch(root, options);
      tree = { baselines, pixelTests: new PixelTests(root, baselines.copies), harness: new TreeHarness(root) };
      this.trees.set(root, tree);
    }
    return tree;
  }

  /** jscodeshift takes longer to load than most runs take, so nothing imports it sooner. */
  private async migrateTransformed(request: PageRequest, files: string[]): Promise<PageMigration> {
    this.transforms ??= import('../../user-transforms/load.js').then(({ loadTransforms }) => loadTransforms(files));
    const { migrateTransformed } = await import('../../user-transforms/migrate-transformed.js');
    return migrateTransformed(request, await this.transforms, this.migratePage);
  }
}
