export interface CheckResult {
  /** A PASS or FAIL line of the old page, or a subtest of the new one. */
  name: string;
  passed: boolean;
  message?: string;
}

/** What one run of one page reported. */
export interface PageRun {
  verdict: 'pass' | 'fail' | 'timeout' | 'crash';
  /** How many checks or assertions ran, where the runner can count them. */
  checkCount?: number;
  results: CheckResult[];
  /** An uncaught error, or the harness's own complaint. */
  error?: string;
}

/** Why an old page cannot be judged. */
export type DoubtCode = 'needs-test-shell' | 'never-ends' | 'contradicts-baseline' | 'no-results' | 'not-run';

export interface Verification {
  status: 'verified' | 'mismatch' | 'inconclusive';
  /** For a mismatch the first check that differs, for an inconclusive page why it cannot be judged. */
  reason?: string;
  /** Set for an inconclusive page. */
  doubt?: DoubtCode;
  before?: PageRun;
  after?: PageRun;
  /** The new page's baseline, where it fails and the runner can write one. */
  baseline?: Uint8Array;
}

export interface Candidate {
  /** Absolute path of the page. The old version is the one on disk. */
  page: string;
  root: string;
  /** The new bytes of the page and of its helpers, by absolute path. A path may not exist yet. */
  files: ReadonlyMap<string, Uint8Array>;
}

export interface Verifier {
  readonly runner: 'browser' | 'chromium';
  /** One verification for each candidate, in order. An aborted batch rejects, and leaves the tree as it was. */
  verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]>;
  close(): Promise<void>;
}

export interface VerifierOptions {
  root: string;
  /** Left out: `chromium` where the tree has that runner and the build, else `browser`. */
  runner?: 'browser' | 'chromium';
  browser?: string;
  targetBuild: string;
  timeoutMs: number;
  signal?: AbortSignal;
}
