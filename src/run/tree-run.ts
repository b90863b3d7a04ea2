import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { HelperUsers } from '../find/helper-users.js';
import type { PageResult, RunResult } from '../model/result.js';
import type { Verifier, VerifierOptions } from '../model/verification.js';
import type { Destination } from '../write/destination.js';
import { Baselines } from './baselines.js';
import { batchesOf } from './groups.js';
import type { Migrator } from './migrator.js';
import { DEFAULT_TARGET_BUILD, DEFAULT_TIMEOUT_MS, type RunOptions } from './options.js';
import { createPlan, helperEdits, type Page, type Plan, unitsOf } from './plan.js';
import { SharedHelpers } from './shared-helpers.js';
import type { Outcome } from './task.js';
import { PlanVerifier } from './verify-plans.js';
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

  constructor(
    private readonly root: string,
    private readonly destination: Destination,
    private readonly context: RunContext,
  ) {
    const findUsers = (): HelperUsers => new HelperUsers(root, context.options.outputDir);
    this.helpers = new SharedHelpers({ migrator: context.migrator, destination, findUsers, tests: this.tests });
    this.baselines = new Baselines(root);
  }

  async run(pages: Page[]): Promise<void> {
    const plans = await this.migrate(pages);
    if (plans.length === 0) return;
    const {
      verify = true,
      runner,
      browser,
      targetBuild = DEFAULT_TARGET_BUILD,
      timeoutMs = DEFAULT_TIMEOUT_MS,
      signal,
    } = this.context.options;
    const verifier = verify
      ? await this.context.createVerifier({ root: this.root, runner, browser, targetBuild, timeoutMs, signal })
      : undefined;
    try {
      this.context.result.runner ??= verifier?.runner;
      await this.finish(plans, verifier);
    } finally {
      await verifier?.close();
    }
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
        (canWriteEarly && helperEdits(plan).length === 0 ? ready : waiting).push(plan);
      }
      this.write(ready);
      options.onProgress?.({ phase: 'migrate', done: (done += chunk.length), total: pages.length });
    }
    return waiting;
  }

  private accept(page: Page, outcome: Outcome): Plan[] {
    const settle = (fields: Pick<PageResult, 'status' | 'skipReason' | 'refusal'>): Plan[] => {
      this.context.result.pages.push({ path: page.path, ...fields, warnings: [], changes: [] });
      return [];
    };
    if (outcome.status === 'skipped') return settle({ status: 'skipped', skipReason: outcome.reason });
    this.tests.add(page.path);
    if (outcome.status === 'declined') return settle({ status: 'failed', refusal: outcome.refusal });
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
    const rounds = verifier && new PlanVerifier({ verifier, migrator, keepFailed, signal, onPageDone });
    // Chromium's runner is slow to start, so it gets everything at once.
    const batches = batchesOf(unitsOf(plans), verifier?.runner === 'chromium' ? Infinity : BATCH_SIZE);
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
    const { options, result } = this.context;
    const { pages, warnings } = writePlans(plans, {
      destination: this.destination,
      baselines: this.baselines,
      helpers: this.helpers,
      targetBuild: options.targetBuild ?? DEFAULT_TARGET_BUILD,
      keepContents: options.keepContents ?? options.dryRun ?? false,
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
