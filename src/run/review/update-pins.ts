import { digestOf } from '../../disk/digest.js';
import { readForSearch } from '../../disk/read-file.js';
import { BaselineSearch } from '../../find/baseline-search.js';
import { isAskedFor } from '../../find/script-users.js';
import { batchesOf, groupBy } from '../../model/collections.js';
import { Declined } from '../../model/declined.js';
import { FileError } from '../../model/errors.js';
import type { Refusal } from '../../model/migration.js';
import type { PageResult } from '../../model/result.js';
import type { Verifier } from '../../model/verification.js';
import { hasText } from '../../read/encoding.js';
import { readSourceFile } from '../../read/source-file.js';
import { History } from '../../verify/git.js';
import { loadedFiles } from '../../verify/site/loaded-files.js';
import type { Version } from '../../verify/site/version.js';
import type { Destination, PlannedChange } from '../../write/destination.js';
import { sameBytes } from '../../write/same-text.js';
import { type RunContext, startVerifier } from '../context.js';
import type { Page } from '../proposal.js';
import { type ListAssertion, listAssertionsIn } from './list-assertions.js';
import { findOldVersions, withoutHarnesses } from './old-versions.js';
import { instabilityOf, type PinnedPage, updatesFrom } from './pin-updates.js';
import { pinsAmong } from './recognise-pins.js';
import { recordLists } from './record-lists.js';
import { remigrate } from './remigrate.js';
import { rewriteLists } from './rewrite-lists.js';
import { skipped, sortPages } from './sort-pages.js';

const BATCH_SIZE = 100;

type Subject = Omit<PinnedPage, 'page'> & { page: Page };

interface Draft {
  page: Page;
  /** By path: the bytes that were read, and those with the new pins. */
  edits: Map<string, { before: Uint8Array; after: Uint8Array }>;
}

/** Records the dumps and lists of one root's migrated pages anew. */
export class PinUpdate {
  constructor(
    private readonly root: string,
    private readonly destination: Destination,
    private readonly context: RunContext,
  ) {}

  async run(pages: Page[]): Promise<void> {
    const subjects = await this.findPins(pages);
    if (subjects.length === 0) return;
    const verifier = await startVerifier(this.root, this.context);
    let done = 0;
    const onPageDone = (): void =>
      this.context.options.onProgress?.({ phase: 'verify', done: ++done, total: subjects.length });
    try {
      const alone = subjects.map((subject) => [subject]);
      for (const batch of batchesOf(alone, BATCH_SIZE)) await this.update(batch, verifier, onPageDone);
    } finally {
      await verifier.close();
    }
  }

  /** Returns the pages to run: those with pins, and those that were named. */
  private async findPins(pages: Page[]): Promise<Subject[]> {
    const { options, dispatcher, result } = this.context;
    const { migrated, others } = await sortPages(pages, options.signal);
    others.forEach((page) => result.pages.push(page));
    const lists = new Map<Page, ListAssertion[]>();
    for (const page of migrated) this.guard(page, () => lists.set(page, this.listsOf(page)));
    const withLists = [...lists].flatMap(([page, some]) => (some.length > 0 ? page : []));
    const search = new BaselineSearch(this.root, options);
    const olds = await findOldVersions(withLists, new History(this.root), search, { signal: options.signal });
    const remigrations = await remigrate([...olds.values()], dispatcher);
    return [...lists].flatMap(([page, some]) => {
      const old = olds.get(page);
      const made = old && remigrations.get(old);
      const pins = pinsAmong(some, old, made);
      if (pins.length > 0 || isAskedFor(page)) return { page, pins, isInDoubt: !made && pins.length < some.length };
      result.pages.push(skipped(page, 'no-pins'));
      return [];
    });
  }

  private listsOf(page: Page): ListAssertion[] {
    const files = withoutHarnesses(loadedFiles(this.versionOf(page)));
    const { charset } = readSourceFile(page.path, files.get(page.path) ?? new Uint8Array());
    return [...files]
      .filter(([, bytes]) => hasText(bytes, 'assert_array_equals'))
      .flatMap(([file, bytes]) => listAssertionsIn(readSourceFile(file, bytes, charset)));
  }

  private async update(subjects: Subject[], verifier: Verifier, onPageDone: () => void): Promise<void> {
    const { result } = this.context;
    const versions = subjects.map(({ page }) => this.versionOf(page));
    const firstRuns = await recordLists(verifier, versions, onPageDone);
    const drafts: Draft[] = [];
    subjects.forEach(({ page, pins, isInDoubt }, index) => {
      const updates = updatesFrom(firstRuns[index]!, { page: page.path, pins, isInDoubt });
      if (!Array.isArray(updates)) return this.fail(page, updates);
      if (updates.length === 0)
        return void result.pages.push(skipped(page, pins.length > 0 ? 'up-to-date' : 'no-pins'));
      this.guard(page, () => {
        const edits = [...groupBy(updates, ({ pin }) => pin.file)].map(
          ([file, some]) => [file.path, { before: file.bytes, after: file.encode(rewriteLists(file, some)) }] as const,
        );
        drafts.push({ page, edits: new Map(edits) });
      });
    });

    const updated = drafts.map(({ page, edits }) => this.versionOf(page, edits));
    const secondRuns = await recordLists(verifier, updated);
    drafts.forEach((draft, index) => {
      const refusal = instabilityOf(secondRuns[index]!, draft.page.path);
      if (refusal) this.fail(draft.page, refusal);
      else this.guard(draft.page, () => result.pages.push(this.write(draft)));
    });
  }

  private write({ page, edits }: Draft): PageResult {
    const { destination } = this;
    // Another page that loads the same script may have brought it up to date.
    const due = [...edits].filter(([file, { after }]) => !sameBytes(readForSearch(file), after));
    const changes = due.map(([file, { before, after }]): PlannedChange => {
      return { action: 'modify', path: file, source: file, sourceDigest: digestOf(before), after };
    });
    try {
      this.context.result.warnings.push(...destination.prepare(changes));
      const applied = destination.write([{ base: page.base, changes }]);
      return {
        path: page.path,
        status: 'completed',
        warnings: changes.flatMap((change) => applied.get(change)?.warning ?? []),
        changes: changes.map((change) => ({
          action: 'modify',
          path: change.path,
          appliedTo: applied.get(change)?.appliedTo,
          ...edits.get(change.path),
        })),
      };
    } finally {
      destination.settle();
    }
  }

  private versionOf({ path: page }: Page, edits: Draft['edits'] = new Map()): Version {
    return { root: this.root, page, files: new Map([...edits].map(([file, { after }]) => [file, after])) };
  }

  /** A file that cannot be parsed, encoded or written costs only its page. */
  private guard(page: Page, work: () => unknown): void {
    try {
      work();
    } catch (error) {
      if (error instanceof Declined) this.fail(page, error.refusal);
      else if (error instanceof FileError) this.fail(page, error.toRefusal());
      else throw error;
    }
  }

  private fail(page: Page, refusal: Refusal): void {
    this.context.result.pages.push({ path: page.path, status: 'failed', refusal, warnings: [], changes: [] });
  }
}
