import type { ProjectName } from '../model/project.js';
import type { Progress } from '../model/result.js';
import type { RunnerName } from '../model/verification.js';

export interface RunOptions {
  /** Pages, folders and globs. */
  paths: string[];
  /** Whether a script among `paths` stands for the pages that load it. Default: true. */
  followsScripts?: boolean;
  /** Globs of the pages and folders to leave out. */
  exclude?: string[];
  /** Let `paths` be empty, or name files that do not exist, as a list of changed files may. */
  ignoreMissing?: boolean;
  /** Files with jscodeshift transforms, to run in this order on each script before it is migrated. */
  transforms?: string[];
  /** What relative paths start from. Default: the current folder. */
  cwd?: string;
  /** Whether folders are searched below their first level. Default: true. */
  recursive?: boolean;
  /** The root of the test tree. Default: found from each page upward. */
  root?: string;
  /** Whose conventions the tree follows. Default: told from the tree. */
  project?: ProjectName;
  /** Migrate nothing, and run each migrated page against its js-test version in git: at this revision, or its last. */
  recheck?: boolean | string;
  /** Migrate nothing, and rewrite the dumps and lists of each migrated page from a run of it. */
  updatePins?: boolean;
  /** Write the results here and leave the input alone. */
  outputDir?: string;
  /** Write nothing. Implies `keepContents`, unless that is false. */
  dryRun?: boolean;
  /** First undo what a killed run left half done, even in a dry run. Default: true. */
  recover?: boolean;
  /** Fill `before` and `after` of each change. */
  keepContents?: boolean;
  /** Fill each page's `ledger`, which is most of what a large run holds. Default: true. A verified run always does. */
  keepLedgers?: boolean;
  /** Run the old and the new page before writing. Default: true. */
  verify?: boolean;
  /** Write a page even though its verification found a mismatch. */
  keepFailed?: boolean;
  /** What runs the pages. Default: the best that is at hand. */
  runner?: RunnerName;
  /** More arguments for `run_web_tests.py` or `run-webkit-tests`, such as `--gtk`. */
  runnerArgs?: string[];
  /** The path of a content_shell executable. */
  shell?: string;
  /** The path of a browser's executable. */
  browser?: string;
  /** The build under `out/` that Chromium's runner uses. Default: `Default`. */
  targetBuild?: string;
  /** How long one run of one page may take. Default: 6000. */
  timeoutMs?: number;
  /** The most worker threads to use. Default: one for each core, up to 8. */
  jobs?: number;
  /** Stops the run, but never in the middle of writing a unit. The result then has the pages so far, and `interrupted` set. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export const DEFAULT_TARGET_BUILD = 'Default';
export const DEFAULT_TIMEOUT_MS = 6000;
