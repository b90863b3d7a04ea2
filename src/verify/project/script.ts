import type { VerifierOptions } from '../../model/verification.js';
import type { Observation } from '../compare/observation.js';

/** One test in a runner's JSON. `actual` holds a word such as PASS, FAIL, TIMEOUT, CRASH or SKIP for each attempt. */
export interface ResultLeaf {
  actual?: string;
  artifacts?: { actual_text?: string[] };
}

/** The files of one call, all in a temporary folder. */
export interface CallFiles {
  list: string;
  results: string;
  json: string;
}

/** What differs between the two projects' test runners. */
export interface RunnerScript {
  runner: 'chromium' | 'webkit';
  pathIn(root: string): string;
  /** The interpreter on Windows, which does not read a script's first line. */
  windowsInterpreter: string;
  /** Where it writes its JSON, given the folder for results. */
  jsonIn(results: string): string;
  flags(files: CallFiles, options: VerifierOptions): string[];
  /** Whether it ended without results only because none of the pages is a test to it. */
  foundNoTests(exitCode: number | null, log: string): boolean;
  /** Where it kept a test's text, relative to the folder for results. It does where that differs from the baseline. */
  textOf(name: string, leaf: ResultLeaf): string | undefined;
  baselineIsFor: NonNullable<Observation['baseline']>['isFor'];
}
