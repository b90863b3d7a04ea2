import type * as t from '@babel/types';
import { isConditional, isInLoop } from '../src/analyse/control-flow.js';
import type { Fn } from '../src/analyse/scan.js';
import { Draft, type Rule } from '../src/edit/draft.js';
import type { Tally } from '../src/ledger/pins.js';
import { holdsEvents } from '../src/plan/tally-names.js';
import { arrow, baselineList, baselineText, block, call, id, interpolated, literal } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { Asserter } from './asserter.js';
import { milestone } from './messages.js';
import { assertTally } from './tallies.js';

/** Asserts, when a page that does not wait is over, what only the baseline used to check. */
export const finalChecks: Rule = (draft) => {
  const { lifecycle, hasFinalChecks, analysis, account } = draft.plan;
  for (const part of account.shellParts)
    draft.prelude.push(call('assert_implements', js`window.${id(part)}`, `window.${part}`));
  const isSync = lifecycle.form === 'sync';
  const last = !isSync
    ? []
    : hasFinalChecks
      ? [finalSubtest(draft)]
      : hasCertainSubtest(draft)
        ? []
        : [call('test', milestone(), 'The page runs to its end')];
  if (isSync && lifecycle.endsIn) appendTo(draft, lifecycle.endsIn, [...last, call('done')]);
  else draft.epilogue.push(...last);
  if (lifecycle.form === 'done' && !hasFinalChecks && !hasCertainSubtest(draft))
    draft.prelude.push(call('test', milestone(), `The ${analysis.document ? 'page' : 'worker'} starts`));
};

/** Adds statements to the end of a function, once the other rules have put its own into subtests. */
export function appendTo(draft: Draft, { node }: Fn, statements: t.Node[]): void {
  if (statements.length === 0) return;
  if (node.type === 'Program')
    return void draft.lastEdits.push(() => draft.insertAfter(node.body.at(-1)!, ...statements));
  const body = node.body as t.BlockStatement;
  draft.lastEdits.push(() => draft.replace(body, block([draft.contentsOf(body), ...statements])));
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

export function finalSubtest(draft: Draft): t.Node {
  const { subtests, lifecycle } = draft.plan;
  const isOnly = lifecycle.form === 'sync' && subtests.length === 0 && !hasCertainSubtest(draft);
  return call('test', arrow(finalStatements(draft)), isOnly ? undefined : finalName(draft));
}

export function finalName({ plan: { account, analysis }, runsTwice }: Draft): t.Node {
  const [tally, another] = account.tallies.filter(({ checkedBeforeEnd }) => checkedBeforeEnd !== undefined);
  const { lines, element } = account.pageText;
  const ofText = element ? `The text of #${element.id}` : lines ? 'The text of the page' : 'No failure is shown';
  const subject = !tally ? ofText : another ? 'Each callback runs as often as it should' : nameOfTally(tally);
  return runsTwice
    ? interpolated([js`self.constructor.name`, `: ${subject}`])
    : literal(analysis.document ? subject : `${subject} in the worker`);
}

/** What a subtest that only asserts the tally is about. */
export function nameOfTally(tally: Tally): string {
  const [mark] = tally.marks;
  if (tally.kind === 'counter' && mark!.kind === 'label') {
    const times = ['0 times', 'once', 'twice'][tally.entries.length] ?? `${tally.entries.length} times`;
    return mark!.counts.startsWith('runs of') ? `Reached ${times}: ${mark!.label}` : `The number of ${mark!.counts}`;
  }
  if (!holdsEvents(tally)) return 'The logged values';
  return tally.checkedBeforeEnd === tally.entries.length ? 'No further event' : 'The order of the events';
}

export function finalStatements(draft: Draft): t.Node[] {
  const { account, parsedFlag } = draft.plan;
  const page = new Asserter(draft);
  const { expected } = parsedFlag;
  return [
    ...(expected ? [js`assert_equals(window.successfullyParsed, ${expected === 'true' || id('undefined')})`] : []),
    ...account.tallies.flatMap((tally) =>
      tally.checkedBeforeEnd === undefined
        ? []
        : assertTally(page, tally, tally.checkedBeforeEnd, tally.entries.length, false),
    ),
    ...assertPageText(draft),
  ];
}

function assertPageText(draft: Draft): t.Node[] {
  const { account, analysis } = draft.plan;
  const { pageText } = account;
  const { lines, element, isScreened } = pageText;
  if (element) {
    const shown = js`document.getElementById(${element.id})`;
    const assertion =
      element.texts.length > 1
        ? call('assert_array_equals', js`${shown}.innerText.trim().split(/\\s*\\n/)`, baselineList([...element.texts]))
        : call('assert_equals', js`${shown}.innerText.trim()`, baselineText(element.texts[0] ?? ''));
    return [draft.note(pageText, assertion)];
  }
  const pageLines = call(draft.support('page_lines'));
  if (isScreened)
    return [draft.note(pageText, js`assert_equals(${pageLines}.find(line => /^\\s*FAIL\\b/.test(line)), undefined)`)];
  if (!lines) return [];
  const trims = analysis.dialect.losesTrailingSpaces && lines.length > 0;
  const actual = trims ? js`${pageLines}.map(line => line.trimEnd())` : pageLines;
  const texts = lines.map(({ text }) => (trims ? text.trimEnd() : text));
  return [draft.note(pageText, call('assert_array_equals', actual, baselineList(texts)))];
}
