import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { peekAt, readForSearch } from '../disk/read-file.js';
import { HelperUsers } from '../find/helper-users.js';
import { isAskedFor } from '../find/script-users.js';
import { looksLikeJsTest } from '../find/test-files.js';
import { batchesOf } from '../model/collections.js';
import type { PageResult } from '../model/result.js';
import type { Verifier } from '../model/verification.js';
import { sweepScratch } from '../verify/scratch.js';
import type { Destination } from '../write/destination.js';
import { Baselines } from './baselines/changes.js';
import { findInGit } from './baselines/earlier-pages.js';
import { addRebaselineList } from './baselines/rebaseline-list.js';
import { staleBaselineWarning } from './baselines/stale.js';
import { verifyLater } from './baselines/verify-later.js';
import { keepsContents, type RunContext, startVerifier } from './context.js';
import { SharedHelpers } from './helpers/shared-helpers.js';
import { ProjectTree } from './project-tree.js';
import { createProposal, helperEdits, type Page, type Proposal, unitsOf } from './proposal.js';
import type { JobOutcome } from './threads/messages.js';
import { RUNNER_BATCH_SIZE, takesBatches } from './verify-each.js';
import { baselineRefusal, ProposalVerifier } from './verify-proposals.js';
import { writeProposals } from './write-proposals.js';

/** Pages are reconciled in batches of about this many. */
const BATCH_SIZE = 100;
const PAGES_PER_TURN = 500;

const NOT_RUN_AGAIN = {
  code: 'not-run-again',
  message: 'Already migrated, so nothing was run. Pass --recheck to run it against its js-test version in git.',
};

/** Migrates, verifies and writes the pages that share one root. */
export class TreeMigration {
  private readonly tests = new Set<string>();
  private readonly helpers: SharedHelpers;
  private readonly baselines: Baselines;
  private readonly tree: ProjectTree;
  /** Pages that an earlier run migrated, and left with their js-test baselines. */
  private readonly stale: Page[] = [];

  constructor(
    private readonly root: string,
    private readonly destination: Destination,
    private readonly context: RunContext,
  ) {
    const findUsers = (): HelperUsers => new HelperUsers(root, context.options.outputDir);
    this.helpers = new SharedHelpers({
      dispatcher: context.dispatcher,
      destination,
      findUsers,
      tests: this.tests,
      signal: context.options.signal,
    });
    this.baselines = new Baselines(root, context.options);
    this.tree = new ProjectTree(root, context.options.project);
  }

  async run(pages: Page[]): Promise<void> {
    const { options, result } = this.context;
    sweepScratch();
    result.project ??= this.tree.project.name;
    try {
      await this.runPages(pages);
    } finally {
      addRebaselineList(result, this.root, options);
    }
  }

  private async runPages(pages: Page[]): Promise<void> {
    const { options, dispatcher, result } = this.context;
    // A killed verification may have left copies of frames, which were found before they were taken away again.
    const wasRestored = result.warnings.some((warning) => warning.code === 'tree-restored');
    const proposals = await this.migrate(wasRestored ? pages.filter((page) => fs.existsSync(page.path)) : pages);
    const earlier = options.verify === false ? [] : await findInGit(this.stale, dispatcher, options.signal);
    if (proposals.length + earlier.length === 0) return;
    const verifier = options.verify === false ? undefined : await startVerifier(this.root, this.context);
    try {
      if (verifier && earlier.length > 0) {
        const { destination, baselines } = this;
        const keepContents = keepsContents(options);
        const settled = await verifyLater(earlier, { verifier, destination, baselines, keepContents });
        const replaced = new Set(settled.pages.map((page) => page.path));
        result.pages = [...result.pages.filter((page) => !replaced.has(page.path)), ...settled.pages];
        result.warnings.push(...settled.warnings);
      }
      await this.finish(proposals, verifier);
    } finally {
      await verifier?.close();
    }
  }

  /** Returns the proposals that are not written yet. */
  private async migrate(pages: Page[]): Promise<Proposal[]> {
    const { options, dispatcher, result } = this.context;
    // In place, an early write could change a frame under a page that another thread is reading.
    const canWriteEarly = options.verify === false && result.mode !== 'in-place';
    const waiting: Proposal[] = [];
    const counted = options.onProgress ? await likelyJsTests(pages, options.signal) : new Set();
    let done = 0;
    for await (const chunk of dispatcher.stream(pages)) {
      options.signal?.throwIfAborted();
      const ready: Proposal[] = [];
      for (const proposal of chunk.flatMap(([page, outcome]) => this.accept(page, outcome))) {
        if (options.verify === false) proposal.refusal = baselineRefusal(proposal);
        (canWriteEarly && helperEdits(proposal).length === 0 ? ready : waiting).push(proposal);
      }
      this.write(ready);
      done += chunk.filter(([page]) => counted.has(page)).length;
      options.onProgress?.({ phase: 'migrate', done, total: counted.size });
    }
    return waiting;
  }

  private accept(page: Page, outcome: JobOutcome): Proposal[] {
    const settle = (fields: Pick<PageResult, 'status'> & Partial<PageResult>): Proposal[] => {
      this.context.result.pages.push({ path: page.path, warnings: [], changes: [], ...fields });
      return [];
    };
    if (outcome.status === 'skipped') {
      const stale =
        outcome.reason === 'already-migrated' ? staleBaselineWarning(page.path, this.baselines.search) : undefined;
      if (stale) this.stale.push(page);
      const warning = stale ?? (outcome.reason === 'already-migrated' && isAskedFor(page) ? NOT_RUN_AGAIN : undefined);
      return settle({ status: 'skipped', skipReason: outcome.reason, warnings: warning ? [warning] : [] });
    }
    this.tests.add(page.path);
    const refusal = this.tree.refusalOf(page.path);
    if (outcome.status === 'declined') return settle({ status: 'failed', refusal: refusal ?? outcome.refusal });
    if (refusal) return settle({ status: 'failed', refusal });
    // Known now, it costs only this page. Met while writing, it would cost the whole unit.
    const obstacle = this.destination.obstacle(page.path);
    return obstacle ? settle({ status: 'failed', refusal: obstacle.toRefusal() }) : [createProposal(page, outcome)];
  }

  private async finish(proposals: Proposal[], verifier: Verifier | undefined): Promise<void> {
    const { dispatcher, options } = this.context;
    const { keepFailed, signal, onProgress } = options;
    const done = new Set<string>();
    const advance = (pages: string[]): void => {
      pages.forEach((page) => done.add(page));
      onProgress?.({ phase: verifier ? 'verify' : 'write', done: done.size, total: proposals.length });
    };
    const onPageDone = (page: string): void => advance([page]);
    const finished = new Set<Proposal>();
    const settle = (some: Proposal[]): void => {
      some.forEach((proposal) => finished.add(proposal));
      this.helpers.promise(some);
      this.write(some);
      advance(some.map((proposal) => proposal.path));
    };
    const { baselines } = this;
    const rounds =
      verifier &&
      new ProposalVerifier({
        verifier,
        dispatcher,
        baselines,
        tree: this.helpers.tree,
        keepFailed,
        signal,
        onPageDone,
        onUnitVerified: settle,
      });
    // A browser prints no console message or dialog.
    if (verifier?.runner === 'browser') for (const proposal of proposals) proposal.refusal = baselineRefusal(proposal);
    await this.helpers.tie(proposals);
    const batches = batchesOf(unitsOf(proposals), verifier && takesBatches(verifier) ? RUNNER_BATCH_SIZE : BATCH_SIZE);
    let unsettled = new Set<Proposal>();
    while (batches.length > 0 || unsettled.size > 0) {
      // Retries are few and often slow. Run beside the next batch, they leave no tab idle.
      const batch = [...unsettled, ...(batches.shift() ?? [])];
      try {
        await this.helpers.reconcile(batch);
        if (rounds) unsettled = await rounds.round(batch);
        // Gives a Ctrl-C its turn.
        await setImmediate();
        signal?.throwIfAborted();
      } catch (error) {
        const passed = batch.filter((proposal) => !finished.has(proposal) && rounds?.hasPassed(proposal));
        if (signal?.aborted && passed.length > 0) settle(await this.withoutNeighbours(passed));
        throw error;
      }
      settle(batch.filter((proposal) => !unsettled.has(proposal) && !finished.has(proposal)));
    }
  }

  /**
   * Frees verified pages from a unit that an interrupt left unfinished. They get a copy of the helper that they shared,
   * as if only they had been named. Only that URL differs from what was run.
   */
  private async withoutNeighbours(passed: Proposal[]): Promise<Proposal[]> {
    this.context.resumeDispatcher();
    await this.helpers.reconcile(passed);
    return passed.filter((proposal) => !proposal.refusal);
  }

  private write(proposals: Proposal[]): void {
    const { result } = this.context;
    const { pages, warnings } = writeProposals(proposals, {
      destination: this.destination,
      baselines: this.baselines,
      helpers: this.helpers,
      tree: this.tree,
      keepContents: keepsContents(this.context.options),
    });
    pages.forEach((page) => result.pages.push(page));
    result.warnings.push(...warnings);
    if (pages.some((page) => page.status === 'completed')) this.warnOfMissingHarness();
  }

  private warnOfMissingHarness(): void {
    const { warnings } = this.context.result;
    const file = path.join(this.root, 'resources', 'testharness.js');
    if (fs.existsSync(file) || warnings.some((warning) => warning.file === file)) return;
    const message =
      'The migrated pages load this file, which is missing. Put testharness.js and testharnessreport.js ' +
      'from web-platform-tests there, or pass --root if the tree starts elsewhere.';
    warnings.push({ code: 'testharness-missing', file, message });
  }
}

/** What the progress bar counts. The other files of a tree are ten times as many, and take no time. */
async function likelyJsTests(pages: Page[], signal?: AbortSignal): Promise<Set<Page>> {
  const found = new Set<Page>();
  for (const [index, page] of pages.entries()) {
    if (index % PAGES_PER_TURN === 0) await setImmediate(undefined, { signal });
    if (looksLikeJsTest(peekAt(page.path) ?? readForSearch(page.path))) found.add(page);
  }
  return found;
}
