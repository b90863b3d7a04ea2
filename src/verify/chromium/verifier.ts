import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { baselineOf, nameBelow } from '../../find/paths.js';
import type { Candidate, Verification, Verifier, VerifierOptions } from '../../model/verification.js';
import { compare } from '../compare/compare.js';
import { consoleChannel } from '../probes/channels.js';
import { withCounter } from '../probes/counters.js';
import { readBaseline } from '../read-baseline.js';
import { splitIntoBatches } from './batches.js';
import { withOverlay } from './overlay.js';
import { observeResult, withoutProbeLines } from './read-output.js';
import { runWebTests, type RunnerResult } from './run-web-tests.js';

const HARNESSES = [
  ['js-test.js', 'js-test'],
  ['js-test-pre.js', 'js-test'],
  ['testharness.js', 'testharness'],
] as const;
const NOT_RUN: Verification = {
  status: 'inconclusive',
  doubt: 'not-run',
  reason: 'run_web_tests.py does not run this page.',
};
const PLACEHOLDER_BASELINE = Buffer.from('Placed by web-test-transformer while it verifies.\n');

/** Runs both versions with Chromium's run_web_tests.py, which can only run what is in the tree. */
export class ChromiumVerifier implements Verifier {
  readonly runner = 'chromium';

  constructor(private readonly options: VerifierOptions) {}

  async verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]> {
    const first = await this.runBoth(candidates);
    const second = await this.runBoth(candidates.filter((candidate) => needsSecondRun(first.get(candidate))));
    return candidates.map((candidate) => {
      onPageDone?.(candidate.page);
      return second.get(candidate) ?? first.get(candidate) ?? NOT_RUN;
    });
  }

  /** Each batch cleans up after itself. */
  async close(): Promise<void> {}

  private async runBoth(candidates: Candidate[]): Promise<Map<Candidate, Verification>> {
    const verifications = new Map<Candidate, Verification>();
    if (candidates.length === 0) return verifications;
    const oldResults = await this.runBatch(candidates, new Map());
    for (const batch of splitIntoBatches(candidates)) {
      const newResults = await this.runBatch(batch.candidates, batch.files);
      for (const candidate of batch.candidates) {
        const [before, after] = [oldResults, newResults].map((results) => results.get(this.nameOf(candidate)));
        if (before && after) verifications.set(candidate, compareResults(before, after, readBaseline(candidate.page)));
      }
    }
    return verifications;
  }

  private runBatch(
    candidates: Candidate[],
    files: ReadonlyMap<string, Uint8Array>,
  ): Promise<Map<string, RunnerResult>> {
    const names = candidates.map((candidate) => this.nameOf(candidate));
    // The runner keeps a test's output only where it differs from a baseline, so every page needs one.
    const placeholders = candidates
      .map(({ page }) => [baselineOf(page), PLACEHOLDER_BASELINE] as const)
      .filter(([file]) => !existsSync(file));
    const overlay = new Map([...files, ...placeholders, ...this.countingHarnesses()]);
    return withOverlay(this.options.root, overlay, () => runWebTests(names, this.options));
  }

  /** The runner's results say nothing of checks that no longer run, so the harnesses log each one. */
  private countingHarnesses(): [string, Uint8Array][] {
    return HARNESSES.flatMap(([name, harness]) => {
      const file = path.join(this.options.root, 'resources', name);
      return existsSync(file) ? [[file, withCounter(readFileSync(file), harness, consoleChannel)]] : [];
    });
  }

  private nameOf({ page }: Candidate): string {
    return nameBelow(this.options.root, page);
  }
}

/** A busy machine can cause a disagreement, or keep the old page from ending. */
function needsSecondRun(verification: Verification | undefined): boolean {
  const verdict = verification?.before?.verdict;
  return verification?.status === 'mismatch' || verdict === 'timeout' || verdict === 'crash';
}

function compareResults(before: RunnerResult, after: RunnerResult, baseline: string | undefined): Verification {
  const verification = compare(observeResult(before, baseline), observeResult(after, baseline), baseline);
  // A test's output is what --reset-results would write as its baseline.
  const needsBaseline = verification.status === 'verified' && verification.after?.verdict === 'fail';
  return needsBaseline && after.output ? { ...verification, baseline: withoutProbeLines(after.output) } : verification;
}
