import { decode } from '../read/encoding.js';

/** What a js-test.js function does. A check's letters say which arguments are code (c) and which are values (v). */
export type HarnessRole =
  | { kind: 'check' | 'wait-for' | 'run'; args: string }
  | { kind: 'pass' | 'fail' | 'print' | 'description' | 'finish' | 'no-op' | 'worker' | 'expect-error' | 'utility' };

const check = (args: string): HarnessRole => ({ kind: 'check', args });

export const HARNESS_FUNCTIONS: Record<string, HarnessRole> = {
  shouldBe: check('cc'),
  shouldNotBe: check('cc'),
  shouldBeTrue: check('c'),
  shouldBeTrueQuiet: check('c'),
  shouldBeFalse: check('c'),
  shouldBeNaN: check('c'),
  shouldBeNull: check('c'),
  shouldBeZero: check('c'),
  shouldBeUndefined: check('c'),
  shouldBeDefined: check('c'),
  shouldBeNonNull: check('c'),
  shouldBeNonZero: check('c'),
  shouldBeEmptyString: check('c'),
  shouldBeEqualToString: check('cv'),
  shouldNotBeEqualToString: check('cv'),
  shouldBeEqualToNumber: check('cv'),
  shouldBeCloseTo: check('ccv'),
  shouldBeGreaterThan: check('cc'),
  shouldBeGreaterThanOrEqual: check('cc'),
  shouldBeLessThan: check('cc'),
  shouldBeLessThanOrEqual: check('cc'),
  shouldBeOneOfValues: check('cv'),
  shouldBeType: check('cc'),
  shouldBeNow: check('c'),
  shouldEvaluateTo: check('cc'),
  shouldEvaluateToSameObject: check('cv'),
  shouldThrow: check('c'),
  shouldThrowErrorName: check('cv'),
  shouldNotThrow: check('c'),
  shouldHaveHadError: check(''),
  expectTrue: check('v'),
  expectFalse: check('v'),
  shouldBecomeEqual: { kind: 'wait-for', args: 'cc' },
  shouldBecomeEqualToString: { kind: 'wait-for', args: 'cv' },
  shouldBecomeDifferent: { kind: 'wait-for', args: 'cc' },
  shouldReject: { kind: 'wait-for', args: 'c' },
  shouldRejectWithErrorName: { kind: 'wait-for', args: 'cv' },
  evalAndLog: { kind: 'run', args: 'c' },
  testPassed: { kind: 'pass' },
  testFailed: { kind: 'fail' },
  debug: { kind: 'print' },
  description: { kind: 'description' },
  descriptionQuiet: { kind: 'description' },
  finishJSTest: { kind: 'finish' },
  isSuccessfullyParsed: { kind: 'no-op' },
  setPrintTestResultsLazily: { kind: 'no-op' },
  startWorker: { kind: 'worker' },
  expectError: { kind: 'expect-error' },
  gc: { kind: 'utility' },
  asyncGC: { kind: 'utility' },
  areArraysEqual: { kind: 'utility' },
  isMinusZero: { kind: 'utility' },
  isWorker: { kind: 'utility' },
  stringify: { kind: 'utility' },
  escapeHTML: { kind: 'utility' },
  getAllPropertyNames: { kind: 'utility' },
};

/** Whether js-test.js evaluates this argument of the function. */
export function isCodeArgument(name: string, index: number): boolean {
  const role = HARNESS_FUNCTIONS[name];
  return role !== undefined && 'args' in role && (role.args[index] === 'c' || (name === 'shouldThrow' && index === 1));
}

/** A call that only works while js-test.js is loaded. */
export const HARNESS_CALL =
  /\b(should(Be|NotBe|Throw|NotThrow|Evaluate|Reject|Have)\w*|testPassed|testFailed|evalAndLog|finishJSTest|notifyDone|waitUntilDone|debug|description)\(/;
export const HARNESS_SCRIPT = /(^|\/)js-test(-pre)?\.js([?#]|$)/i;
export const HARNESS_EPILOGUE = /(^|\/)js-test-post[\w-]*\.js([?#]|$)/i;
export const HARNESS_STYLE = /(^|\/)js-test-style\.css([?#]|$)/i;

/** What the tree's own copy of js-test.js offers. */
export interface Dialect {
  provides: (name: string) => boolean;
  /** Its functions that this tool has no rule for. */
  unknown: Set<string>;
  /** It leaves `successfullyParsed` to the page, and does not catch errors. */
  pageSetsParsedFlag: boolean;
  /** A check calls a function that it is given in place of a string. */
  callsFunctions: boolean;
  /** It makes `#description` and `#console` where the page has none. */
  createsElements: boolean;
}

let lastRead: { bytes: Uint8Array; dialect: Dialect } | undefined;

/** With no copy to read, every known function counts as provided. */
export function dialectOf(bytes: Uint8Array | undefined): Dialect {
  if (bytes === undefined)
    return {
      provides: () => true,
      unknown: new Set(),
      pageSetsParsedFlag: false,
      callsFunctions: true,
      createsElements: true,
    };
  if (lastRead && Buffer.compare(lastRead.bytes, bytes) === 0) return lastRead.dialect;
  const source = decode(bytes).text;
  const words = new Set(source.match(/[\w$]+/g));
  const declared = [...source.matchAll(/^(?:async )?function ([\w$]+)|^var ([\w$]+) = (?:async )?function/gm)].map(
    (match) => match[1] ?? match[2]!,
  );
  const dialect: Dialect = {
    provides: (name) => words.has(name) || name === 'isSuccessfullyParsed',
    unknown: new Set(
      [...declared, 'getOrCreateTestElement'].filter(
        (name) => words.has(name) && !Object.hasOwn(HARNESS_FUNCTIONS, name),
      ),
    ),
    pageSetsParsedFlag: !words.has('onerror'),
    callsFunctions: /typeof \w+ [=!]==? ["']function["'] *[?&]/.test(source),
    createsElements: words.has('onerror'),
  };
  lastRead = { bytes, dialect };
  return dialect;
}
