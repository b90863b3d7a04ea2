import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { HelperUsers } from '../find/helper-users.js';
import type { Warning } from '../model/migration.js';
import type { PageResult, RunResult } from '../model/result.js';
import type { Verifier, VerifierOptions } from '../model/verification.js';
import { sweepScratch } from '../verify/scratch.js';
import type { Destination } from '../write/destination.js';
import { Baselines, staleBaselineWarning } from './baselines.js';
import { findInGit } from './earlier-pages.js';
import { batchesOf } from './groups.js';
import type { Migrator } from './migrator.js';
import { DEFAULT_TARGET_BUILD, DEFAULT_TIMEOUT_MS, type RunOptions } from './options.js';
import { createPlan, helperEdits, type Page, type Plan, unitsOf } from './plan.js';
import { ProjectTree } from './project-tree.js';
import { addRebaselineList } from './rebaseline-list.js';
import { SharedHelpers } from './shared-helpers.js';
import type { Outcome } from './task.js';
import { verifyLater } from './verify-later.js';
import { baselineRefusal, PlanVerifier } from './verify-plans.js';
import { writePlans } from './write-plans.js';

/** Pages are written in batches of about this many, so that an interrupt loses little finished work. */
const BATCH_SIZE = 100;

export interface RunContext {
  /** With absolute paths. */
  options: RunOptions;
  migrator: Migrator;
  createVerifier: (options: VerifierOptions) => Promise<Verifier>;
  /** Filled as pages finish. */
  result: RunResult;
}

/** Migrates, verifies and writes the pages that share one root. */
export class TreeRun {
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
      migrator: context.migrator,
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
    const { options, migrator, result } = this.context;
    // A killed verification may have left copies of frames, which were found before they were taken away again.
    const wasRestored = result.warnings.some((warning) => warning.code === 'tree-restored');
    const plans = await this.migrate(wasRestored ? pages.filter((page) => fs.existsSync(page.path)) : pages);
    const earlier = options.verify === false ? [] : await findInGit(this.stale, migrator, options.signal);
    if (plans.length + earlier.length === 0) return;
    const verifier = options.verify === false ? undefined : await this.startVerifier();
    try {
      if (verifier && earlier.length > 0) {
        const { destination, baselines, keepContents } = this;
        const settled = await verifyLater(earlier, { verifier, destination, baselines, keepContents });
        const replaced = new Set(settled.pages.map((page) => page.path));
        result.pages = [...result.pages.filter((page) => !replaced.has(page.path)), ...settled.pages];
        result.warnings.push(...settled.warnings);
      }
      await this.finish(plans, verifier);
    } finally {
      await verifier?.close();
    }
  }

  private get keepContents(): boolean {
    const { keepContents, dryRun = false } = this.context.options;
    return keepContents ?? dryRun;
  }

  private async startVerifier(): Promise<Verifier> {
    const { options, result, createVerifier } = this.context;
    const { runner, browser, shell, project, signal } = options;
    const { targetBuild = DEFAULT_TARGET_BUILD, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    const inPlace = result.mode === 'in-place';
    const verifier = await createVerifier({
      root: this.root,
      runner,
      browser,
      shell,
      project,
      inPlace,
      targetBuild,
      timeoutMs,
      signal,
    });
    result.runner ??= verifier.runner;
    result.program ??= verifier.program;
    const isNew = ({ code }: Warning): boolean => result.warnings.every((known) => known.code !== code);
    result.warnings.push(...(verifier.warnings ?? []).filter(isNew));
    return verifier;
  }

  /** Returns the plans that are not written yet. */
  private async migrate(pages: Page[]): Promise<Plan[]> {
    const { options, migrator, result } = this.context;
    // In place, an early write could change a frame under a page that another thread is reading.
    const canWriteEarly = options.verify === false && result.mode !== 'in-place';
    const waiting: Plan[] = [];
    let done = 0;
    for await (const chunk of migrator.stream(pages)) {
      options.signal?.throwIfAborted();
      const ready: Plan[] = [];
      for (const plan of chunk.flatMap(([page, outcome]) => this.accept(page, outcome))) {
        if (options.verify === false) plan.refusal = baselineRefusal(plan);
        (canWriteEarly && helperEdits(plan).length === 0 ? ready : waiting).push(plan);
      }
      this.write(ready);
      options.onProgress?.({ phase: 'migrate', done: (done += chunk.length), total: pages.length });
    }
    return waiting;
  }

  private accept(page: Page, outcome: Outcome): Plan[] {
    const settle = (fields: Pick<PageResult, 'status'> & Partial<PageResult>): Plan[] => {
      this.context.result.pages.push({ path: page.path, warnings: [], changes: [], ...fields });
      return [];
    };
    if (outcome.status === 'skipped') {
      const stale = outcome.reason === 'already-migrated' ? staleBaselineWarning(page.path) : undefined;
      if (stale) this.stale.push(page);
      return settle({ status: 'skipped', skipReason: outcome.reason, warnings: stale ? [stale] : [] });
    }
    this.tests.add(page.path);
    const refusal = this.tree.refusalOf(page.path);
    if (outcome.status === 'declined') return settle({ status: 'failed', refusal: refusal ?? outcome.refusal });
    if (refusal) return settle({ status: 'failed', refusal });
    // Known now, it costs only this page. Met while writing, it would cost the whole unit.
    const obstacle = this.destination.obstacle(page.path);
    return obstacle ? settle({ status: 'failed', refusal: obstacle.toRefusal() }) : [createPlan(page, outcome)];
  }

  private async finish(plans: Plan[], verifier: Verifier | undefined): Promise<void> {
    const { migrator, options } = this.context;
    const { keepFailed, signal, onProgress } = options;
    const done = new Set<string>();
    const advance = (pages: string[]): void => {
      pages.forEach((page) => done.add(page));
      onProgress?.({ phase: verifier ? 'verify' : 'write', done: done.size, total: plans.length });
    };
    const onPageDone = (page: string): void => advance([page]);
    const rounds =
      verifier && new PlanVerifier({ verifier, migrator, baselines: this.baselines, keepFailed, signal, onPageDone });
    // A browser prints no console message or dialog.
    if (verifier?.runner === 'browser') for (const plan of plans) plan.refusal = baselineRefusal(plan);
    // A project's own runner is slow to start, so it gets everything at once.
    const isSlowToStart = verifier?.runner === 'chromium' || verifier?.runner === 'webkit';
    await this.helpers.tie(plans);
    const batches = batchesOf(unitsOf(plans), isSlowToStart ? Infinity : BATCH_SIZE);
    let unsettled = new Set<Plan>();
    while (batches.length > 0 || unsettled.size > 0) {
      // Retries are few and often slow. Run beside the next batch, they leave no tab idle.
      const batch = [...unsettled, ...(batches.shift() ?? [])];
      await this.helpers.reconcile(batch);
      if (rounds) unsettled = await rounds.round(batch);
      // Gives a Ctrl-C its turn.
      await setImmediate();
      signal?.throwIfAborted();
      const settled = batch.filter((plan) => !unsettled.has(plan));
      this.helpers.promise(settled);
      this.write(settled);
      advance(settled.map((plan) => plan.path));
    }
  }

  private write(plans: Plan[]): void {
    const { result } = this.context;
    const { pages, warnings } = writePlans(plans, {
      destination: this.destination,
      baselines: this.baselines,
      helpers: this.helpers,
      tree: this.tree,
      keepContents: this.keepContents,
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
