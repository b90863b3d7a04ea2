import type { ProjectName } from '../model/project.js';

/** The runner's own lines that can make a baseline worth having. To Chromium, `CONSOLE MESSAGE:` is not one. */
const RUNNER_LINES: Record<ProjectName, RegExp> = {
  chromium: /^\s*(?:CONSOLE (?:ERROR|WARNING)|ALERT|CONFIRM|PROMPT):/m,
  webkit: /^\s*(?:CONSOLE [A-Z]+|ALERT|CONFIRM|PROMPT):/m,
};
/** The description of a quiet page says that you will see no "FAIL" messages. */
const JS_TEST_FAILURE = /(?<!")\bFAIL\b/;
/** Today's reporter prints `[FAIL] name`, and earlier ones `FAIL name message`. */
const TESTHARNESS_FAILURE = /^\s*(?:\[?(?:FAIL|TIMEOUT|NOTRUN|PRECONDITION_FAILED)\]? |Harness Error\.)/m;

export const CHROMIUM_HEADER = 'This is a testharness.js-based test.';
export const CHROMIUM_FOOTER = 'Harness: the test ran to completion.';

export function hasRunnerLines(text: string, project: ProjectName): boolean {
  return RUNNER_LINES[project].test(text);
}

/** The lines of a js-test baseline that show in the migrated page's baseline too. Empty for a plain pass. */
export function lastingLinesOf(text: string, project: ProjectName): string {
  return text
    .split(/\r\n|\r|\n/)
    .filter((line) => JS_TEST_FAILURE.test(line) || hasRunnerLines(line, project))
    .map((line) => line.trim())
    .join('\n');
}

/** Whether Chromium's presubmit rejects this text as a baseline, and `--reset-results` deletes it. */
export function isAllPassBaseline(text: string): boolean {
  const isComplete = text.includes(CHROMIUM_HEADER) && text.includes(CHROMIUM_FOOTER);
  return isComplete && !TESTHARNESS_FAILURE.test(text) && !hasRunnerLines(text, 'chromium');
}
