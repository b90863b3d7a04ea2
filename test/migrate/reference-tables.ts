import { HARNESS_FUNCTIONS, type HarnessFunction } from '../../src/harness/functions.js';
import { groupBy } from '../../src/model/collections.js';
import { GUARANTEES, INCIDENTAL_KINDS } from '../../src/model/ledger.js';
import { MIGRATION_REFUSALS } from '../../src/model/migration-refusals.js';
import { RUN_REFUSALS } from '../../src/model/run-refusals.js';
import type { RefusalCode } from '../../src/model/refusals.js';
import { TREE_REFUSALS } from '../../src/model/tree-refusals.js';

/** What the rows of a kind, or of a writer in transforms/checks.ts, become. Every other row says so itself. */
const FORMS: Record<string, string> = {
  '@same': '`assert_equals` or `assert_array_equals`; `assert_same` where the expected value may be either',
  '@different': '`assert_not_equals`; `assert_not_same` where the other value may be an array',
  '@true': '`assert_true`, or the assertion of the comparison in it',
  '@false': '`assert_false`, or the assertion of the comparison in it',
  '@truthy': 'An assertion that the value is truthy',
  '@falsy': 'An assertion that the value is falsy',
  '@now': '`assert_approx_equals` against `Date.now()`',
  '@evaluates': 'The form of `shouldBe` for the type of the expected value',
  '@throws': '`assert_throws_js` or `assert_throws_dom`; `assert_throws_message` where a message is given',
  '@throwsNamed': '`assert_throws_js` or `assert_throws_dom`',
  '@run': 'The code itself. An exception fails the test.',
  '@hadError': '`assert_had_error`',
  '@becomes': '`step_wait` or `step_wait_func`, until the values are equal',
  '@becomesDifferent': '`step_wait` or `step_wait_func`, until the values differ',
  '@rejects': '`promise_rejects_js` or `promise_rejects_dom`',
  pass: 'One assertion with the `testFailed` that is its alternative. Alone, a subtest, a comment or a pin.',
  fail: '`assert_unreached`',
  print: "A subtest's name, a comment or a pin. Text that starts with FAIL is a verdict.",
  description: '`<title>`, or a comment where the page has a title or reads it',
  finish: '`t.done()`, `step_func_done`, `done()` or the end of the promise',
  wait: 'An asynchronous [form](#forms)',
  'no-op': 'Nothing',
  worker: '`fetch_tests_from_worker`',
  'expect-error': '`expect_error`, with `allow_expected_errors`',
};

const CAUSES: Record<RefusalCode, string> = {
  'old-testharness': "The tree's testharness.js lacks functions that the new page calls.",
  'syntax-error': 'A script with checks does not parse.',
  'not-text': 'The page or a script holds binary data.',
  'too-large': 'A file is over the [size limit](safety.md#limits).',
  'too-deep': 'Elements or code are over a [nesting limit](safety.md#limits), or the code is too intricate to follow.',
  'unclosed-script': 'A script element never ends.',
  'outside-root': 'A script lies outside the test tree.',
  'missing-file': "A worker's script cannot be found.",
  'both-harnesses': 'The page loads testharness.js already.',
  'unknown-harness-function':
    "The page uses a function of the tree's js-test.js that is not listed above, or reads a private variable of it.",
  'redefines-harness': 'The page replaces a function that its checks call, such as `testFailed`.',
  'harness-as-value': 'A function of js-test.js is used in a way that is no plain call, as with spread arguments.',
  'harness-in-string': 'A string, a URL, or a script that is imported or added at run time calls js-test.js.',
  'unsupported-check': 'A check has no faithful form, as when its string reads the local variables of js-test.js.',
  'never-finishes': 'The page waits, and nothing in sight ends it.',
  'breaks-testharness':
    'A check throws `null` or runs on a full stack, or the page replaces a built-in that testharness.js needs.',
  'sees-harness':
    "The result may depend on js-test.js itself (its globals, its script tag, or output that moves the page's content), or on a line number.",
  'unsupported-frame': 'A pop-up, or a frame made by a script, has its own js-test.js.',
  'unsupported-worker':
    'There are several workers, or one of another kind, or it does not import js-test.js by a plain URL.',
  'runner-output': 'The baseline has lines that the runner prints, and the run cannot write a new baseline with them.',
  'unmatched-baseline': 'A line of the baseline cannot be tied to the code that printed it.',
  'platform-baselines': 'Another copy of the baseline differs in a line that the new page would pin.',
  'stops-at-failure': 'A check of a shared helper fails in the baseline, and the checks after it would no longer run.',
  'unsupported-page': 'A server, a style sheet or an archive produces the page, or a script loads js-test.js.',
  'webgl-suite': 'The page loads the harness of the WebGL conformance suite.',
  'broken-link': 'A symbolic link points to nothing, or is part of a loop.',
  'changed-since-read': 'A file of the unit changed during the run.',
  'differs-from-git': 'A page that is already migrated disagrees with its version in git.',
  'disk-full': 'No space or quota is left.',
  'fails-elsewhere': 'With `--update-pins`: the page fails for another reason than its lists.',
  'helper-conflict': 'The page needs another version of a helper than the one that its single copy holds.',
  'incomplete-change': 'With `--recheck`: a file that the page loads is missing, or is not committed with it.',
  'internal-error': 'A bug in the tool.',
  'link-outside-root': 'A symbolic link leads the page or a helper out of the root. It is not followed.',
  'output-clash':
    'Two inputs have the same output path (the first keeps it), or the output would overwrite a file among the input.',
  'pixel-test': 'The test shell compares the pixels of the page.',
  'read-only': 'The file has no write permission, or its folder cannot be written.',
  'runs-in-jsc': "The page loads a script from a folder that WebKit's `jsc-layout-tests.yaml` lists.",
  'support-conflict': 'The file with the name of the support file was not written by this tool, or does not parse.',
  'symbolic-link': 'The page is a link, which a write in place would replace.',
  'transform-error': 'A `--transform` file threw.',
  unreadable: 'The path is missing, may not be read, is not a regular file, or is over 64 MiB.',
  'unstable-pins': 'With `--update-pins`: two runs of the page differ.',
  'unsupported-encoding': "An edit cannot be saved in the file's encoding with its other bytes kept.",
  'uses-js-test': 'With `--check`: the page loads js-test.js.',
  'verification-error': 'The runner broke off.',
  'verification-mismatch': 'The old and the new page disagree under every plan.',
  'worker-crashed': 'The thread that migrated the page died, as when it runs out of memory.',
  'write-failed': 'Any other error while writing.',
};

const code = (text: string) => `\`${text}\``;

function table(heads: string[], rows: string[][]) {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
  return `\n${line(heads)}|${'---|'.repeat(heads.length)}\n${rows.map(line).join('')}\n`;
}

function formOf(row: HarnessFunction) {
  const spelled = (template: string) => code(template.replace(/[$%](\d)/g, (_, index) => 'abcd'[index]!));
  if ('becomes' in row && !row.becomes.startsWith('@')) {
    const other = 'unlessNumbers' in row ? `; ${spelled(row.unlessNumbers!)} unless both are known to be numbers` : '';
    return spelled(row.becomes) + other;
  }
  const key = 'becomes' in row ? row.becomes : row.kind;
  if (!FORMS[key]) throw new Error(`Say in FORMS, in ${import.meta.url}, what ${key} becomes.`);
  return FORMS[key];
}

function refusalTable(remedies: Record<string, string>) {
  const rows = Object.entries(remedies).map(([name, remedy]) => {
    if (!CAUSES[name]) throw new Error(`Give the cause of ${name} in CAUSES, in ${import.meta.url}.`);
    return [code(name), CAUSES[name], remedy.replace(/<\/?\w+>|(?<=\s)--[\w-]+/g, code)];
  });
  return table(['Code', 'Cause', 'Remedy'], rows);
}

const functionsByForm = groupBy(Object.entries(HARNESS_FUNCTIONS), ([, row]) => formOf(row));

/** The generated tables of docs/reference.md, by the name in the comment above each. */
export const TABLES = {
  guarantees: table(
    ['Guarantee', 'Meaning'],
    Object.entries(GUARANTEES).map(([name, meaning]) => [code(name), meaning]),
  ),
  incidental: table(
    ['Kind', 'Not held'],
    Object.entries(INCIDENTAL_KINDS).map(([name, meaning]) => [code(name), meaning]),
  ),
  functions: table(
    ['js-test.js', 'Becomes'],
    [...functionsByForm].map(([form, rows]) => [rows.map(([name]) => code(name)).join(', '), form]),
  ),
  refusals: refusalTable(MIGRATION_REFUSALS),
  failures: refusalTable({ ...RUN_REFUSALS, ...TREE_REFUSALS }),
};
