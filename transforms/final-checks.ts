import type * as t from '@babel/types';
import { isConditional, isInLoop } from '../src/analyse/control-flow.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { arrow, baselineList, baselineText, call, declare, id, interpolated, literal } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { milestone } from './messages.js';

const ENDING = 'end of test';
const MAX_LISTED_REPEATS = 3;

/** Asserts, when all else is over, what only the baseline used to check. */
export const finalChecks: Rule = (draft) => {
  const { account, lifecycle, hasFinalChecks, analysis, endingEntry } = draft.plan;
  if (account.list && !account.list.isShared) draft.prelude.push(declareGlobal(draft, draft.list.name, js`[]`));
  if (endingEntry && endingEntry.at !== 'finish')
    draft.prelude.push(js`${id(endingEntry.at)}.addEventListener('DOMContentLoaded', () => ${listEnding(draft)})`);
  if (lifecycle.form === 'sync' && hasFinalChecks)
    draft.epilogue.push(call('test', arrow(finalStatements(draft)), finalName(draft)));
  else if (lifecycle.form === 'sync' && !hasCertainSubtest(draft))
    draft.epilogue.push(call('test', milestone(), 'The page runs to its end'));
  else if (lifecycle.form === 'done' && !hasCertainSubtest(draft))
    draft.prelude.push(call('test', milestone(), `The ${analysis.document ? 'page' : 'worker'} starts`));
};

/** A frame can reach a `var` through `parent`, but not a `const`. */
export function declareGlobal({ plan }: Draft, name: string, value: t.Node): t.Node {
  return declare(plan.analysis.scripts.some(({ subframe }) => subframe) ? 'var' : 'const', name, value);
}

export function listEnding(draft: Draft): t.Node {
  return js`${draft.list}.push(${ENDING})`;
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

export function finalName({ plan: { account, analysis }, runsTwice }: Draft): t.Node {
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
    ? interpolated([js`self.constructor.name`, `: ${subject}`])
    : literal(analysis.document ? subject : `${subject} in the worker`);
}

export function finalStatements(draft: Draft): t.Node[] {
  const { account, parsedFlag, endingEntry } = draft.plan;
  const { list, pageText, screensList } = account;
  const statements: t.Node[] = [];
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
  const trimmed = (lines: t.Node, source: unknown[]): t.Node =>
    losesTrailingSpaces && source.length > 0 && (source !== list?.entries || hasValues)
      ? js`${lines}.map(line => line.trimEnd())`
      : lines;
  const noFailureIn = (lines: t.Node): t.Node =>
    js`assert_equals(${lines}.find(line => /^\\s*FAIL\\b/.test(line)), undefined)`;
  if (parsedFlag.expected)
    statements.push(js`assert_equals(window.successfullyParsed, ${parsedFlag.expected === 'true' || id('undefined')})`);
  if (list) {
    const entries = list.entries.map(comparable);
    if (endingEntry) entries.splice(endingEntry.index, 0, ENDING);
    const lines = list.mayHaveBlanks ? js`${draft.list}.filter(line => line.trim())` : draft.list;
    const isCount = entries.length > MAX_LISTED_REPEATS && entries.every((entry) => entry === entries[0]);
    const expected = isCount ? js`Array(${entries.length}).fill(${baselineText(entries[0]!)})` : baselineList(entries);
    statements.push(draft.note('list', call('assert_array_equals', trimmed(lines, list.entries), expected)));
  } else if (screensList) statements.push(draft.note('list', noFailureIn(draft.support('logged_lines'))));
  const pageLines = call(draft.support('page_lines'));
  if (pageText.lines) {
    const expected = baselineList(pageText.lines.map(({ text }) => comparable(text)));
    statements.push(draft.note('page', call('assert_array_equals', trimmed(pageLines, pageText.lines), expected)));
  }
  if (pageText.isScreened) statements.push(draft.note('page', noFailureIn(pageLines)));
  return statements;
}
