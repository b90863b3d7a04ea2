import { existsSync } from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { baselineOf, isDocument, nameBelow, realPathOf, withoutExtension } from '../../disk/paths.js';
import type {
  Candidate,
  Program,
  RunnerName,
  Verification,
  Verifier,
  VerifierOptions,
} from '../../model/verification.js';
import { isAllPassBaseline } from '../../project/baseline-text.js';
import { IMAGE_SUFFIX } from '../../project/pixel-test.js';
import { withOverlay } from '../../write/overlay.js';
import { Judge, NotRunError, type ObservedRun, type RunPage, type RunRequest } from '../judge.js';
import { CHANNELS } from '../probes/channels.js';
import { instrument, isHarness, prepend, type Probes } from '../probes/instrument.js';
import { resultsProbe } from '../probes/reporter.js';
import { readBaseline } from '../read-baseline.js';
import { withHarnesses } from '../site/loaded-files.js';
import { fileAt } from '../site/version.js';
import { type Batch, splitIntoBatches } from './batches.js';
import { observeResult, webkitResultsIn } from './read-output.js';
import { runBatch } from './run-batch.js';
import type { RunnerScript } from './script.js';

const PLACEHOLDER_BASELINE = Buffer.from('Placed by web-test-transformer while it verifies.\n');
const PROBES: Probes = { channel: CHANNELS.project, reporter: (own) => prepend(resultsProbe(CHANNELS.project), own) };

interface Waiting extends RunRequest {
  resolve: (seen: ObservedRun) => void;
  reject: (error: Error) => void;
}

/** Runs both versions with a project's own runner, which is slow to start and can only run what is in the tree. */
export class ProjectVerifier implements Verifier {
  readonly runner: RunnerName;
  readonly program: Program;
  private readonly judge: Judge;

  constructor(
    private readonly script: RunnerScript,
    private readonly options: VerifierOptions,
  ) {
    this.runner = script.runner;
    this.judge = new Judge({ standard: 'verdicts', unheard: script.unheard }, options);
    this.program = { name: path.basename(script.pathIn(options.root)) };
  }

  /** Each page is judged by itself. Whenever all of them are waiting for a run, those runs are made together. */
  async verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]> {
    const waiting: Waiting[] = [];
    const run: RunPage = (request) => new Promise((resolve, reject) => waiting.push({ ...request, resolve, reject }));
    const verifications = Promise.all(
      candidates.map(async (candidate) => {
        const verification = await this.judge.verify(candidate, run);
        onPageDone?.(candidate.page);
        return verification;
      }),
    );
    const serve = async (): Promise<void> => {
      for (await setImmediate(); waiting.length > 0; await setImmediate())
        for (const batch of splitIntoBatches(waiting.splice(0))) await this.run(batch);
    };
    // The tree is whole again only when the last batch has ended.
    await Promise.all([serve(), verifications.catch(() => {})]);
    return verifications;
  }

  /** Each batch cleans up after itself. */
  async close(): Promise<void> {}

  private async run(batch: Batch<Waiting>): Promise<void> {
    const { script, options } = this;
    const { root } = options;
    const { requests, files } = batch;
    const search = this.judge.searchIn(root);
    const names = requests.map(({ page }) => search.of(page).tests[0].name);
    // These are in the tree only for this call, and would be taken for tests by their place.
    const frameCopies = [...files.keys()].filter((file) => isDocument(file) && !existsSync(file));
    const flags = [
      ...frameCopies.map((file) => `--ignore-tests=${nameBelow(root, file)}`),
      ...(requests.some(({ isSlow }) => isSlow) ? script.slowFlags(options) : []),
    ];
    const results = await withOverlay(root, this.overlayFor(batch), () => runBatch(script, names, flags, options));

    requests.forEach((request, index) => {
      const result = results.get(names[index]!);
      if (!result) return request.reject(new NotRunError(`${this.program.name} does not run this page.`));
      const seen = observeResult(
        result,
        readBaseline(request.page, search),
        (url) => fileAt(request, url, [root, realPathOf(root)]),
        script.runner === 'webkit' && request.side === 'new' ? webkitResultsIn : undefined,
      );
      if (seen.baseline) seen.baseline.isFor = script.baselineIsFor;
      const hasEnded = seen.ending !== 'timeout' && seen.ending !== 'crash';
      request.resolve({ ...seen, checksPixels: script.tellsOfPixels && hasEnded ? result.lacksImage : undefined });
    });
  }

  private overlayFor({ requests, files }: Batch<Waiting>): Map<string, Uint8Array | undefined> {
    const search = this.judge.searchIn(this.options.root);
    const overlay = new Map<string, Uint8Array | undefined>(files);
    for (const request of requests) {
      const { page } = request;
      for (const [file, bytes] of withHarnesses(request))
        if (isHarness(file) && !overlay.has(file) && existsSync(file))
          overlay.set(file, instrument(file, bytes, PROBES));
      // The runner keeps no output of a test that passes, as one does without a baseline or with an all-pass one.
      const text = readBaseline(page, search);
      if (!text || isAllPassBaseline(text))
        overlay.set(search.of(page).tests[0].baseline?.path ?? baselineOf(page), PLACEHOLDER_BASELINE);
      // It tells of a picture only where it has none to compare it with.
      const images = [withoutExtension(page) + IMAGE_SUFFIX, ...search.copies.of(page, [IMAGE_SUFFIX])];
      if (this.script.tellsOfPixels) for (const image of images.filter(existsSync)) overlay.set(image, undefined);
    }
    return overlay;
  }
}
