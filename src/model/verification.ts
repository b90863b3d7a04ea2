import type { Ledger } from './ledger.js';
import type { Warning } from './migration.js';
import type { ProjectName } from './project.js';

export const RUNNERS = ['browser', 'chromium', 'shell', 'webkit'] as const;
export type RunnerName = (typeof RUNNERS)[number];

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
export type DoubtCode = 'needs-test-shell' | 'never-ends' | 'flaky' | 'contradicts-baseline' | 'no-results' | 'not-run';

/** What a WebKit baseline of the new page is made from. */
export interface Transcript {
  /** The page's text with its results, as WebKit's runner would dump it. Set in a WebKit tree. */
  webkitText?: string;
  /** Whether the page shows something whose text WebKit may dump otherwise. */
  dependsOnEngine?: boolean;
  /** What the runner prints above the page's text, such as console messages and dialogs. Only a test shell has them. */
  runnerLines?: string[];
}

export interface Verification {
  status: 'verified' | 'mismatch' | 'inconclusive';
  /** For a mismatch the first check that differs, for an inconclusive page why it cannot be judged. */
  reason?: string;
  /** Set for an inconclusive page. On a mismatch, `flaky` says that the new page does not always do the same. */
  doubt?: DoubtCode;
  before?: PageRun;
  after?: PageRun;
  /** Set where the runs were compared through a ledger, check by check. */
  paired?: boolean;
  /** Whether the runner compares the old page's pixels. Left out where it does not tell. */
  checksPixels?: boolean;
  /** The new page's baseline, where it needs one and the runner can write it. A page that passes may need one too. */
  baseline?: Uint8Array;
  /** Set for a verified page, by the browser runner and the shell runner. */
  transcript?: Transcript;
}

export interface Candidate {
  /** Absolute path of the page. The old version is the one on disk. */
  page: string;
  root: string;
  /** The new bytes of the page and of its helpers, by absolute path. A path may not exist yet. */
  files: ReadonlyMap<string, Uint8Array>;
  /** The files of the old version that are no longer on disk, as for a page that is already migrated. */
  oldFiles?: ReadonlyMap<string, Uint8Array>;
  /** Its spans in the new version name the paths of `files`. */
  ledger?: Ledger;
}

/** What ran the pages. */
export interface Program {
  /** Such as `chromium-shell`, `@sparticuz/chromium` or `run_web_tests.py`. */
  name: string;
  /** Left out where the program does not tell. */
  version?: string;
}

export interface Verifier {
  readonly runner: RunnerName;
  readonly program?: Program;
  /** What the user should know about the choice of runner: `runner-incomplete`, `shell-did-not-start`, `npm-browser`. */
  readonly warnings?: Warning[];
  /** One verification for each candidate, in order. An aborted batch rejects, and leaves the tree as it was. */
  verify(candidates: Candidate[], onPageDone?: (page: string) => void): Promise<Verification[]>;
  close(): Promise<void>;
}

export interface VerifierOptions {
  root: string;
  /** Left out: `chromium` in place in a built Chromium checkout, else `shell` where there is one, else `browser`. */
  runner?: RunnerName;
  /** More arguments for the project's own runner. */
  runnerArgs?: string[];
  browser?: string;
  /** The path of a content_shell. */
  shell?: string;
  /** Whether the run writes to the tree. If not, a runner that edits the tree is used only when it is named. */
  inPlace?: boolean;
  /** Left out: told from the tree. */
  project?: ProjectName;
  targetBuild: string;
  timeoutMs: number;
  signal?: AbortSignal;
}
