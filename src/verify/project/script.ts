import type { VerifierOptions } from '../../model/verification.js';
import type { Observation } from '../compare/observation.js';

/** One test in a runner's JSON. `actual` holds a word such as PASS, FAIL, TIMEOUT, CRASH or SKIP for each attempt. */
export interface ResultLeaf {
  actual?: string;
  is_missing_image?: boolean;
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
  /** Where it lists the tests that ran, if that JSON leaves out those that passed as expected. */
  rollIn?(results: string): string;
  flags(files: CallFiles, options: VerifierOptions): string[];
  /** What gives each test of a call more time. */
  slowFlags(options: VerifierOptions): string[];
  /** Whether it ended without results only because none of the pages is a test to it. */
  foundNoTests(exitCode: number | null, log: string): boolean;
  /** Where it kept a test's text, relative to the folder for results. It does where that differs from the baseline. */
  textOf(name: string, leaf: ResultLeaf): string | undefined;
  /** Whether its JSON tells that a page without an image baseline asked for one. */
  tellsOfPixels: boolean;
  /** Finds the pages with workers whose console is not in a test's text. */
  unheard: RegExp;
  baselineIsFor: NonNullable<Observation['baseline']>['isFor'];
}
