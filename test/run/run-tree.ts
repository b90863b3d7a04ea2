import { migratePage } from '../../src/migrate-page.js';
import type { RunResult } from '../../src/model/result.js';
import type { Candidate, Verification } from '../../src/model/verification.js';
import { migratePathsWith, type Steps } from '../../src/run/migrate-paths.js';
import type { RunOptions } from '../../src/run/options.js';
import type { Tree } from './tree.js';

export type TreeOptions = Partial<RunOptions> & {
  judge?: (candidate: Candidate) => Verification;
  steps?: Partial<Steps>;
};

export const PASSES: Verification = { status: 'verified', after: { verdict: 'pass', results: [] } };

/** Runs over the whole tree. It verifies only where `judge` says what the verifier finds. */
export function runTree(tree: Pick<Tree, 'root'>, { judge, steps, ...options }: TreeOptions = {}) {
  return migratePathsWith(
    { cwd: tree.root, paths: ['.'], verify: Boolean(judge), ...options },
    {
      loadMigratePage: async () => migratePage,
      createVerifier: async () => ({
        runner: 'browser',
        verify: async (candidates) => candidates.map(judge!),
        close: async () => {},
      }),
      ...steps,
    },
  );
}

/** Each page's refusal code, or else its status. */
export function outcomes(tree: Tree, result: RunResult) {
  return Object.fromEntries(result.pages.map((page) => [tree.nameOf(page.path), page.refusal?.code ?? page.status]));
}

/** Most pages here have no baseline, so that warning is left out. */
export function warningCodes(result: RunResult) {
  return [...result.warnings, ...result.pages.flatMap((page) => page.warnings)]
    .map((warning) => warning.code)
    .filter((code) => code !== 'no-baseline');
}
