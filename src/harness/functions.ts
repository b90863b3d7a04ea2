/** A js-test.js function that takes code and prints a verdict on it. */
export interface Check {
  kind: 'check' | 'wait-for' | 'run';
  /**
   * A letter for each argument. `c`: code. `f`: code, or a function where the dialect calls one. `v`: a value.
   * `q`: whether to print nothing on success. `m`: a message that is printed in place of the code.
   * `t`: a tolerance. Those after a `?` may be left out.
   */
  args: string;
  /** Its PASS line. `$0` is an argument as given, `#1` one as JSON, and `*` is text of the harness's own. */
  prints: string;
  /**
   * The assertion, as a template in which `$0` is an argument.
   * Or `@` and the name of a writer in transforms/checks.ts, where the form depends on the page.
   */
  becomes: string;
  /** The form for values that may not be numbers, since the ordering assertions take nothing else. */
  unlessNumbers?: string;
}

interface Utility {
  kind: 'utility';
  /** The function that takes its place, from the support file unless it is a built-in. */
  becomes: string;
}

interface Other {
  kind: 'pass' | 'fail' | 'print' | 'description' | 'finish' | 'wait' | 'no-op' | 'worker' | 'expect-error';
}

/** A function that is the same as some code over its arguments, which is put in its place before anything else. */
interface Shorthand {
  kind: 'shorthand';
  becomes: string;
}

export type HarnessFunction = Check | Utility | Other | Shorthand;

const check = (args: string, prints: string, becomes: string): Check => ({ kind: 'check', args, prints, becomes });
const waitFor = (args: string, prints: string, becomes: string): Check => ({ kind: 'wait-for', args, prints, becomes });
const ordered = (operator: string, assertion: string): Check => ({
  ...check('cc', `$0 is ${operator} $1`, `${assertion}($0, $1)`),
  unlessNumbers: `assert_true($0 ${operator} $1)`,
});
const utility = (becomes: string): Utility => ({ kind: 'utility', becomes });
const shorthand = (becomes: string): Shorthand => ({ kind: 'shorthand', becomes });

/** Every function of the js-test harnesses that can be migrated. */
export const HARNESS_FUNCTIONS: Record<string, HarnessFunction> = {
  shouldBe: check('f?fqt', '$0 is $1', '@same'),
  shouldNotBe: check('ff?q', '$0 is not $1', '@different'),
  shouldBeTrue: check('f?q', '$0 is true', '@true'),
  shouldBeTrueQuiet: check('f', '', '@true'),
  shouldBeFalse: check('f?q', '$0 is false', '@false'),
  shouldBeNaN: check('f?q', '$0 is NaN', 'assert_equals($0, NaN)'),
  shouldBeNull: check('f?q', '$0 is null', 'assert_equals($0, null)'),
  shouldBeZero: check('f?q', '$0 is 0', 'assert_equals($0, 0)'),
  shouldBeUndefined: check('c', '$0 is undefined.', 'assert_equals($0, undefined)'),
  shouldBeDefined: check('c', '$0 is defined.', 'assert_not_equals($0, undefined)'),
  shouldBeNonNull: check('c', '$0 is non-null.', 'assert_true($0 != null)'),
  shouldBeNonZero: check('c', '$0 is non-zero.', 'assert_true($0 != 0)'),
  shouldBeEmptyString: check('f', '$0 is ""', 'assert_equals($0, "")'),
  shouldBeEqualToString: check('fv', '$0 is #1', 'assert_equals($0, $1)'),
  shouldNotBeEqualToString: check('fv', '$0 is not #1', 'assert_not_equals($0, $1)'),
  shouldBeEqualToNumber: check('fv', '$0 is $1', 'assert_equals($0, $1)'),
  shouldBeCloseTo: check('ccv?q', '$0 is within $2 of $1', 'assert_approx_equals($0, $1, $2)'),
  shouldBeGreaterThan: ordered('>', 'assert_greater_than'),
  shouldBeGreaterThanOrEqual: ordered('>=', 'assert_greater_than_equal'),
  shouldBeLessThan: ordered('<', 'assert_less_than'),
  shouldBeLessThanOrEqual: ordered('<=', 'assert_less_than_equal'),
  shouldBeOneOfValues: check('fv', '$0 is one of *', 'assert_in_array($0, $1)'),
  shouldBeType: check('cc', '$0 is an instance of $1', 'assert_true($0 instanceof $1)'),
  shouldBeNow: check('c?v', '$0 is equivalent to Date.now().', '@now'),
  shouldEvaluateTo: check('cc?t', '*$0 *', '@evaluates'),
  shouldEvaluateToSameObject: check('cv?q', '$0 is *', '@same'),
  shouldThrow: check('f?cm', '$0 threw exception *.', '@throws'),
  shouldThrowErrorName: check('fv', '$0 threw exception *.', '@throwsNamed'),
  shouldNotThrow: check('f?m', '$0 did not throw exception.', '@run'),
  shouldHaveHadError: check('?v', 'Got expected error*', '@hadError'),
  expectTrue: check('v?m', '$0', '@truthy'),
  expectFalse: check('v?m', '$0', '@falsy'),
  shouldBecomeEqual: waitFor('cc?vv', '$0 became $1', '@becomes'),
  shouldBecomeEqualToString: waitFor('cv?vv', '$0 became #1', '@becomes'),
  shouldBecomeDifferent: waitFor('cc?vv', '$0 became different from $1', '@becomesDifferent'),
  shouldReject: waitFor('f?m', '$0 rejected promise*', '@rejects'),
  shouldRejectWithErrorName: waitFor('fv?m', '$0 rejected promise*', '@rejects'),
  evalAndLog: { kind: 'run', args: 'c?q', prints: '$0', becomes: '@run' },
  testPassed: { kind: 'pass' },
  testFailed: { kind: 'fail' },
  debug: { kind: 'print' },
  description: { kind: 'description' },
  descriptionQuiet: { kind: 'description' },
  finishJSTest: { kind: 'finish' },
  asyncTestPassed: { kind: 'finish' },
  asyncTestStart: { kind: 'wait' },
  isSuccessfullyParsed: { kind: 'no-op' },
  setPrintTestResultsLazily: { kind: 'no-op' },
  startBufferingOutput: { kind: 'no-op' },
  stopBufferingOutput: { kind: 'no-op' },
  flushBufferedOutput: { kind: 'no-op' },
  startWorker: { kind: 'worker' },
  expectError: { kind: 'expect-error' },
  gc: utility('gc'),
  asyncGC: utility('asyncGC'),
  areArraysEqual: utility('same_items'),
  stringify: utility('String'),
  escapeHTML: utility('escape_html'),
  getAllPropertyNames: utility('enumerable_names'),
  getOrCreate: utility('element_with_id'),
  getOrCreateTestElement: utility('element_with_id'),
  areObjectsEqual: utility('same_properties'),
  isMinusZero: utility('is_minus_zero'),
  asyncMinorGC: shorthand('GCController.minorCollect(), setTimeout($0, 0)'),
  isWorker: shorthand('"WorkerGlobalScope" in self'),
  noInline: shorthand('self.testRunner?.neverInlineFunction($0)'),
  minorGC: shorthand('GCController.minorCollect()'),
  evalAndLogResult: shorthand('debug($0 + " is " + escapeHTML(evalAndLog($0, true)))'),
};

export function checkNamed(name: string): Check | undefined {
  const row = HARNESS_FUNCTIONS[name];
  return row && 'args' in row ? row : undefined;
}

/** The letter of `Check.args` that says what this argument is. */
export function argumentRole(name: string, index: number): string | undefined {
  const args = checkNamed(name)?.args;
  const optionalFrom = args?.indexOf('?') ?? -1;
  return args?.[optionalFrom >= 0 && index >= optionalFrom ? index + 1 : index];
}

/** Whether js-test.js evaluates this argument of the function. */
export function isCodeArgument(name: string, index: number): boolean {
  const role = argumentRole(name, index);
  return role === 'c' || role === 'f';
}
