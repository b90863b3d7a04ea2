import { isAskedFor } from '../../find/script-users.js';
import { batchesOf } from '../../model/collections.js';
import { FileError, fileRefusal, UsageError } from '../../model/errors.js';
import type { Refusal, Warning } from '../../model/migration.js';
import type { FileChange, PageResult } from '../../model/result.js';
import type { Verification, Verifier } from '../../model/verification.js';
import { History } from '../../verify/git.js';
import type { Destination } from '../../write/destination.js';
import { type BaselinePlan, Baselines } from '../baselines/changes.js';
import { addRebaselineList } from '../baselines/rebaseline-list.js';
import { keepsContents, type RunContext, startVerifier } from '../context.js';
import { ProjectTree } from '../project-tree.js';
import type { Page } from '../proposal.js';
import { RUNNER_BATCH_SIZE, verifyEach } from '../verify-each.js';
import { planForRecheck } from './baseline-plan.js';
import { changesSince } from './earlier-changes.js';
import { followEdits } from './edited-ledger.js';
import { missingFileRefusal } from './missing-files.js';
import { findOldVersions } from './old-versions.js';
import { findListDifferences, isAboutList, listReason } from './record-lists.js';
import { remigrate } from './remigrate.js';
import { skipped, sortPages } from './sort-pages.js';
import { candidateOf, inBrowser, type ReviewedPage } from './subject.js';

/** Runs the migrated pages of one root against their js-test versions in git. It changes no page. */
export class Recheck {
  private readonly history: History;
  private readonly baselines: Baselines;
  private readonly tree: ProjectTree;

  constructor(
    private readonly root: string,
    private readonly destination: Destination,
    private readonly context: RunContext,
  ) {
    this.history = new History(root);
    this.baselines = new Baselines(root, context.options);
    this.tree = new ProjectTree(root, context.options.project);
  }

  async run(pages: Page[]): Promise<void> {
    const { options, result } = this.context;
    result.project ??= this.tree.project.name;
    const subjects = await this.prepare(pages);
    if (subjects.length === 0) return;
    const verifier = await startVerifier(this.root, this.context);
    try {
      await this.verify(subjects, verifier);
    } finally {
      await verifier.close();
      addRebaselineList(result, this.root, options);
    }
  }

  /** Gives its result to each page that need not or cannot be run, and returns the rest. */
  private async prepare(pages: Page[]): Promise<ReviewedPage[]> {
    const { history } = this;
    const { options, dispatcher, result } = this.context;
    const revision = this.resolveRevision();
    // An edit by hand may have cost a page its testharness.js.
    const hasChanged = (page: Page): boolean => history.changedSince(revision ?? 'HEAD').has(page.path);
    const { migrated, others } = await sortPages(pages, options.signal, hasChanged);
    const olds = await findOldVersions(migrated, history, this.baselines.search, { revision, signal: options.signal });
    const when = typeof options.recheck === 'string' ? ` at ${options.recheck}` : '';
    const notInGit = { code: 'not-in-git', message: `git has no js-test version of it${when}, so nothing was run.` };
    for (const page of migrated.filter((each) => !olds.has(each)))
      others.push(skipped(page, 'already-migrated', ...(isAskedFor(page) ? [notInGit] : [])));
    others.forEach((page) => result.pages.push(page));

    const remigrations = await remigrate([...olds.values()], dispatcher);
    return [...olds.values()].flatMap((old) => {
      const made = remigrations.get(old);
      const followed = made?.ledger && followEdits(made.ledger, made.files, old.files);
      const warnings = [...(made?.migration.warnings ?? []), ...(followed?.warnings ?? [])];
      const subject = { old, made, ledger: followed?.ledger, warnings };
      const refusal = missingFileRefusal(old, history, made);
      if (refusal) result.pages.push(this.failed(subject, refusal));
      return refusal ? [] : subject;
    });
  }

  private resolveRevision(): string | undefined {
    const { recheck } = this.context.options;
    if (!this.history.resolve('HEAD'))
      throw new UsageError(`--recheck takes the old pages from git, and ${this.root} is in no checkout with a commit.`);
    if (typeof recheck !== 'string') return undefined;
    const commit = this.history.resolve(recheck);
    if (!commit) throw new UsageError(`--recheck ${recheck}: there is no such revision, and no such path.`);
    return commit;
  }

  private async verify(subjects: ReviewedPage[], verifier: Verifier): Promise<void> {
    const { options, result } = this.context;
    const withLists = new Map<ReviewedPage, PageResult>();
    let done = 0;
    const onPageDone = (): void => options.onProgress?.({ phase: 'verify', done: ++done, total: subjects.length });
    const onVerified = (subject: ReviewedPage, verification: Verification): void => {
      const page = this.conclude(
        subject,
        verifier.runner === 'browser' ? inBrowser(subject, verification) : verification,
      );
      result.pages.push(page);
      if (isAboutList(verification) && page.status === 'failed') withLists.set(subject, page);
    };
    const alone = subjects.map((subject) => [subject]);
    for (const batch of batchesOf(alone, RUNNER_BATCH_SIZE))
      await verifyEach(verifier, batch, candidateOf, { onPageDone, onVerified });

    const found = await findListDifferences(verifier, [...withLists.keys()].map(candidateOf));
    [...withLists.values()].forEach((page, index) => {
      const listDifferences = found[index] ?? [];
      const reason = listReason(listDifferences);
      if (reason) Object.assign(page, { listDifferences, verification: { ...page.verification, reason } });
      if (reason) page.refusal = fileRefusal('differs-from-git', page.path, reason);
    });
  }

  private conclude(subject: ReviewedPage, found: Verification): PageResult {
    const { old, made } = subject;
    const { path } = old.page;
    const { status, reason, doubt, before, after } = found;
    const verification = { status, reason, doubt, before, after, paired: found.paired && subject.ledger !== undefined };
    if (status === 'mismatch')
      return { ...this.failed(subject, fileRefusal('differs-from-git', path, reason ?? '')), verification };

    const plan = planForRecheck(this.baselines.planFor({ path, verification: found, migration: made?.migration }), old);
    try {
      const { changes, warnings } = this.apply(plan, old.page);
      return {
        ...this.describe(subject, changes),
        ...this.tree.notesOn(path, old.files),
        verification,
        rebaseline: plan.rebaseline,
        warnings: [...subject.warnings, ...plan.warnings, ...warnings],
      };
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      return { ...this.failed(subject, error.toRefusal()), verification };
    }
  }

  private apply({ changes }: BaselinePlan, { base }: Page): { changes: FileChange[]; warnings: Warning[] } {
    const { destination } = this;
    try {
      this.context.result.warnings.push(...destination.prepare(changes));
      const applied = destination.write([{ base, changes }]);
      return {
        changes: changes.map((change) => ({ ...change, appliedTo: applied.get(change)?.appliedTo })),
        warnings: changes.flatMap((change) => applied.get(change)?.warning ?? []),
      };
    } finally {
      destination.settle();
    }
  }

  private failed(subject: ReviewedPage, refusal: Refusal): PageResult {
    return { ...this.describe(subject, []), status: 'failed', refusal };
  }

  private describe({ old, made, ledger, warnings }: ReviewedPage, settled: FileChange[]): PageResult {
    const changes = changesSince(old, this.history, settled);
    return {
      path: old.page.path,
      status: 'completed',
      form: made?.migration.form,
      caution: made?.caution,
      ledger: ledger?.rows,
      warnings,
      changes: keepsContents(this.context.options)
        ? changes
        : changes.map((change) => ({ ...change, before: undefined, after: undefined })),
    };
  }
}
