import { isConditional, isInLoop } from '../src/analyse/control-flow.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { indentRest, type Style } from '../src/edit/style.js';
import { checksumOf } from './support-file.js';

const ENDING = 'end of test';
const MAX_LISTED_REPEATS = 3;
/** Nobody reviews a longer list. */
const MAX_LISTED_LINES = 300;

/** Asserts, when all else is over, what only the baseline used to check. */
export const finalChecks: Rule = (draft) => {
  const { account, lifecycle, hasFinalChecks, analysis, endingEntry } = draft.plan;
  // A frame can reach a `var` through `parent`, but not a `const`.
  if (account.list && !account.list.isShared)
    draft.prelude.push(
      () => `${analysis.scripts.some(({ subframe }) => subframe) ? 'var' : 'const'} ${draft.listName} = [];`,
    );
  if (endingEntry && endingEntry.at !== 'finish')
    draft.prelude.push(
      (style) =>
        `${endingEntry.at}.addEventListener(${style.quote('DOMContentLoaded')}, () => ${listEnding(draft, style)});`,
    );
  if (lifecycle.form === 'sync' && hasFinalChecks)
    draft.epilogue = (style) => `test(() => ${finalBlock(draft, style)}, ${finalName(draft, style)});`;
  else if ((lifecycle.form === 'sync' || lifecycle.form === 'done') && !hasCertainSubtest(draft)) {
    const write = (style: Style): string =>
      `test(() => { /* Getting this far is the test. */ }, ${style.quote(lifecycle.form === 'sync' ? 'The page runs to its end' : `The ${analysis.document ? 'page' : 'worker'} starts`)});`;
    if (lifecycle.form === 'sync') draft.epilogue = write;
    else draft.prelude.push(write);
  }
};

export function listEnding(draft: Draft, style: Style): string {
  return `${draft.listName}.push(${style.quote(ENDING)})`;
}

// A page without any subtest never completes.
function hasCertainSubtest({ plan: { subtests, analysis, account, baseline, helpers } }: Draft): boolean {
  if (analysis.hasHarnessFrames || analysis.sites.some(({ kind }) => kind === 'worker')) return true;
  if ([...helpers.values()].some(({ opensSubtests }) => opensSubtests)) return true;
  return subtests.some(
    ({ fn, nodes: [first], assertions }) =>
      (!fn.parent && fn.script.goal !== 'handler' && !isConditional(first!) && !isInLoop(first!)) ||
      assertions.some(({ prints, site }) =>
        prints.some((print) => (baseline ? account.evidence.mayHaveRun(print) : site?.kind !== 'fail')),
      ),
  );
}

export function finalName({ plan: { account, analysis }, runsTwice }: Draft, style: Style): string {
  const isValues = [...account.marks.byNode.values()].some(
    ({ kind, site }) => kind !== 'label' && (site?.kind !== 'pass' || site.args[0]?.type !== 'StringLiteral'),
  );
  const subject = account.list
    ? isValues
      ? 'The logged values'
      : 'The order of the calls'
    : account.pageText.lines
      ? 'The text of the page'
      : 'No failure is shown';
  return runsTwice
    ? style.template([{ code: 'self.constructor.name' }, `: ${subject}`])
    : style.quote(analysis.document ? subject : `${subject} in the worker`);
}

export function finalStatements(draft: Draft, style: Style): string[] {
  const { account, parsedFlag, endingEntry } = draft.plan;
  const { list, pageText, screensList } = account;
  const statements: string[] = [];
  const { losesTrailingSpaces } = draft.plan.analysis.dialect;
  const hasValues = [...account.marks.byNode.values()].some(
    ({ kind, site }) =>
      kind !== 'label' &&
      (!site ||
        account.evidence
          .printsOf(site)
          .some(({ parts }) => parts.some(({ gap }) => gap) || /\s$/.test(parts.at(-1)?.text ?? ''))),
  );
  const comparable = (text: string): string => (losesTrailingSpaces ? text.trimEnd() : text);
  const trimmed = (lines: string, source: unknown[]): string =>
    losesTrailingSpaces && source.length > 0 && (source !== list?.entries || hasValues)
      ? `${lines}.map(line => line.trimEnd())`
      : lines;
  const noFailureIn = (lines: string): string =>
    `assert_equals(${lines}.find(line => /^\\s*FAIL\\b/.test(line)), undefined);`;
  if (parsedFlag.expected) statements.push(`assert_equals(window.successfullyParsed, ${parsedFlag.expected});`);
  if (list) {
    const entries = list.entries.map(comparable);
    if (endingEntry) entries.splice(endingEntry.index, 0, ENDING);
    const lines = list.mayHaveBlanks ? `${draft.listName}.filter(line => line.trim())` : draft.listName;
    const actual = trimmed(lines, list.entries);
    const isCount = entries.length > MAX_LISTED_REPEATS && entries.every((entry) => entry === entries[0]);
    const expected = isCount ? `Array(${entries.length}).fill(${style.quoteAscii(entries[0]!)})` : style.list(entries);
    const isTooLong = !isCount && entries.length > MAX_LISTED_LINES;
    const assertion = isTooLong
      ? `assert_equals(${draft.need('checksum_of')}(${actual}), ${checksumOf(entries)});`
      : `assert_array_equals(${actual}, ${expected});`;
    statements.push(
      ...(isTooLong ? [`assert_equals(${lines}.length, ${entries.length});`] : []),
      draft.note('list', undefined, assertion),
    );
  } else if (screensList) statements.push(draft.note('list', undefined, noFailureIn(draft.need('logged_lines'))));
  if (pageText.lines)
    statements.push(
      draft.note(
        'page',
        undefined,
        `assert_array_equals(${trimmed(`${draft.need('page_lines')}()`, pageText.lines)}, ${style.list(pageText.lines.map(({ text }) => comparable(text)))});`,
      ),
    );
  if (pageText.isScreened) statements.push(draft.note('page', undefined, noFailureIn(`${draft.need('page_lines')}()`)));
  return statements;
}

/** The final assertions, and any statements after them, as the body of a function. */
export function finalBlock(draft: Draft, style: Style, ...after: string[]): string {
  return blockOf([...finalStatements(draft, style), ...after]);
}

export function blockOf(statements: string[]): string {
  return `{\n    ${indentRest(statements.join('\n'), '    ')}\n}`;
}
