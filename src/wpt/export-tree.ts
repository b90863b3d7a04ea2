import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isFile, isInside } from '../disk/paths.js';
import { TreeReader } from '../disk/read-file.js';
import { FileError } from '../model/errors.js';
import { type Caution, CAUTIONS } from '../model/migration.js';
import type { Verification } from '../model/verification.js';
import { DEFAULT_TARGET_BUILD, DEFAULT_TIMEOUT_MS, type RunOptions } from '../run/options.js';
import { createProposal, filesOf, type Page } from '../run/proposal.js';
import type { Dispatcher } from '../run/threads/dispatcher.js';
import type { Migration, JobOutcome, Job } from '../run/threads/messages.js';
import { blocked, exportPage, refused } from './export-page.js';
import { type ExportedFile, type ExportResult, isBlocker, type PageExport } from './model.js';
import { resultOf } from './page-result.js';
import type { TargetFolder } from './target-folder.js';
import type { ExportVerifier, ExportVerdict } from './verify/export-verifier.js';

/** Enough that one slow page leaves no lane idle for long, and few enough that an interrupt loses little. */
const BATCH_SIZE = 100;
/** A file that was missing may load another. */
const MOST_ROUNDS = 5;
/** WPT gives a test ten seconds, and each sequence of actions is a round trip through WebDriver. */
const MOST_QUICK_SEQUENCES = 30;

export interface Context {
  options: RunOptions;
  dispatcher: Dispatcher;
  output: TargetFolder;
  /** Filled as pages finish. */
  result: ExportResult;
}

/** One page on its way. It has no migration if an earlier run migrated it. */
interface PageInExport {
  page: Page;
  migration?: Migration;
  caution: Caution;
  alsoNeeded: string[];
  isSlow?: boolean;
  exported: PageExport;
  verification?: Verification;
}

/** Migrates, exports, verifies and writes the pages that share one root. */
export class TreeExport {
  private verifier: ExportVerifier | undefined;
  private readonly accepted: ExportedFile[] = [];

  constructor(
    private readonly root: string,
    private readonly context: Context,
  ) {}

  async run(pages: Page[]): Promise<void> {
    const { dispatcher, options, output } = this.context;
    const jobs: PageInExport[] = [];
    let done = 0;
    const settle = async (): Promise<void> => {
      if (options.verify !== false) await this.verify(jobs.filter(({ exported }) => exported.files.length > 0));
      jobs.splice(0).forEach((job) => this.finish(job));
      output.keepPromises(this.accepted);
      options.onProgress?.({ phase: this.verifier ? 'verify' : 'write', done, total: pages.length });
    };
    try {
      for await (const chunk of dispatcher.stream(pages)) {
        for (const [page, outcome] of chunk) {
          // Gives a Ctrl-C its turn.
          await setImmediate();
          options.signal?.throwIfAborted();
          jobs.push(...this.start(page, outcome));
        }
        done += chunk.length;
        if (jobs.length >= BATCH_SIZE) await settle();
      }
      await settle();
    } finally {
      await this.verifier?.close();
    }
  }

  private start(page: Page & Job, outcome: JobOutcome): PageInExport[] {
    const isOwn = page.origin === undefined || page.origin === 'own';
    if (outcome.status === 'skipped' && !(outcome.reason === 'already-migrated' && isOwn)) {
      const skipped = { path: page.path, status: 'skipped', skipReason: outcome.reason } as const;
      this.context.result.pages.push({ ...skipped, warnings: [], changes: [], remarks: [] });
      return [];
    }
    const job = {
      page,
      caution: 'natural' as const,
      alsoNeeded: [],
      migration: outcome.status === 'migrated' ? outcome : undefined,
    };
    return [{ ...job, exported: outcome.status === 'declined' ? refused(outcome.refusal) : this.export(job) }];
  }

  private export({ page, migration, alsoNeeded, isSlow }: Omit<PageInExport, 'exported'>): PageExport {
    // Only a baseline could keep its console messages or dialogs, and web-platform-tests has none.
    if (migration?.needsBaseline) return refused(migration.needsBaseline);
    const migrated = migration && filesOf(createProposal(page, migration));
    const reader = new TreeReader(this.root);
    const read = (file: string): Uint8Array | undefined => migrated?.get(file) ?? reader.read(file);
    const exported = exportPage({ ...page, read, ledger: migration?.ledger, alsoNeeded, isSlow }, this.context.output);
    this.context.output.promise(exported.files);
    return exported;
  }

  private async verify(all: PageInExport[]): Promise<void> {
    const first = new Map<PageInExport, Verification>();
    for (let jobs = all, round = 1; jobs.length > 0; round++) {
      this.verifier ??= await this.startVerifier();
      const trials = jobs.map(({ page, migration, exported }) => ({
        page: page.path,
        isJsTest: Boolean(migration),
        exported,
      }));
      const verdicts = await this.verifier.verify(trials);
      const again: PageInExport[] = [];
      for (const [index, job] of jobs.entries()) {
        const verdict = verdicts[index]!;
        const { verification } = verdict;
        const missing = this.missingFiles(job, verdict);
        job.verification = verification;
        if (missing.length === 0 && verification.status !== 'verified' && !first.has(job)) first.set(job, verification);
        const retry = round < MOST_ROUNDS ? await this.retryOf(job, missing, verdict) : undefined;
        if (retry) again.push(Object.assign(job, retry));
        else if (missing[0]) {
          const message = `The page asks for ${path.relative(this.root, missing[0])} by a URL that cannot be made to fit its new place.`;
          job.exported = blocked(job.page.path, 'computed URL', message);
        } else if (verification.status !== 'verified') job.verification = first.get(job);
      }
      jobs = again;
    }
  }

  /** The files of the source tree that the exported page asked for in vain, which it may well pass without. */
  private missingFiles({ page, exported }: PageInExport, { askedFor }: ExportVerdict): string[] {
    const folder = path.dirname(exported.files.at(-1)!.target);
    const { checkout } = this.context.output;
    const stock = /^(resources|common|fonts)[/\\]/;
    return [...askedFor]
      .filter((target) => !stock.test(path.relative(checkout, target)) || !isFile(target))
      .flatMap((target) => [
        path.resolve(path.dirname(page.path), path.relative(folder, target)),
        path.join(this.root, path.relative(checkout, target)),
      ])
      .filter((file) => isInside(this.root, file) && isFile(file));
  }

  /** With the files that it lacked, with more time, or under a more cautious plan. */
  private async retryOf(
    job: PageInExport,
    missing: string[],
    { sequences }: ExportVerdict,
  ): Promise<Partial<PageInExport> | undefined> {
    const { page, caution, verification, migration } = job;
    let change: Partial<PageInExport> | undefined;
    if (missing.length > 0) {
      const resources = path.join(path.dirname(page.path), 'resources');
      const canBeAdded = missing.every((file) => isInside(resources, file) && !job.alsoNeeded.includes(file));
      change = canBeAdded ? { alsoNeeded: [...job.alsoNeeded, ...missing] } : undefined;
    } else if (verification?.status === 'verified') {
      change = sequences > MOST_QUICK_SEQUENCES && !job.isSlow ? { isSlow: true } : undefined;
    } else if (migration && verification?.status === 'mismatch' && verification.doubt !== 'flaky') {
      const next = CAUTIONS[CAUTIONS.indexOf(caution) + 1];
      const outcome = next && (await this.context.dispatcher.all([{ ...page, caution: next }]))[0]?.[1];
      change = outcome?.status === 'migrated' ? { caution: next, migration: outcome } : undefined;
    }
    if (!change) return undefined;
    this.context.output.withdraw(job.exported.files.at(-1)!);
    const exported = this.export({ ...job, ...change });
    return exported.remarks.some(isBlocker) ? undefined : { ...change, exported };
  }

  private async startVerifier(): Promise<ExportVerifier> {
    const { options, output, result } = this.context;
    const { targetBuild = DEFAULT_TARGET_BUILD, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
    const { ExportVerifier } = await import('./verify/export-verifier.js');
    const verifier = await ExportVerifier.start(output.checkout, {
      ...options,
      root: this.root,
      targetBuild,
      timeoutMs,
    });
    result.runner ??= verifier.old.runner;
    result.program ??= verifier.old.program;
    result.warnings.push(...verifier.old.warnings);
    return verifier;
  }

  private finish(job: PageInExport): void {
    const { options, output, result } = this.context;
    const describe = (exported: PageExport): ExportResult['pages'][number] =>
      resultOf({ ...job, path: job.page.path, form: job.migration?.form, exported }, options);
    let page = describe(job.exported);
    try {
      if (page.status === 'completed' && options.dryRun) this.accepted.push(...job.exported.files);
      else if (page.status === 'completed') output.write(job.exported.files);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      page = describe(refused(error.toRefusal()));
    }
    result.pages.push(page);
  }
}
