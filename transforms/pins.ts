import type * as t from '@babel/types';
import { bodyOf, hasSideEffects, isWithin, propertyName, statementOf } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import { subjectOf, type Site } from '../src/analyse/site.js';
import { buildsString, gapsOf, templateOf } from '../src/analyse/template.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import type { Pinned } from '../src/ledger/account.js';
import { LABEL_SEPARATOR } from '../src/ledger/call-labels.js';
import type { FlowPin } from '../src/ledger/flow-pins.js';
import { mayHoldMarkup } from '../src/ledger/list.js';
import type { Mark } from '../src/ledger/marks.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { baselineList, baselineText, call, interpolated, literal, member, type Value } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { Asserter } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { assertCondition, isNumber } from './conditions.js';
import { effectsOf, messageOf, shownText } from './messages.js';

/** The calls that hold what a site printed, or that it ran. They come before whatever else the site becomes. */
export function pinsOf(check: CheckCall, site: Site): t.Node[] {
  const { draft } = check;
  const { unreached, screened, marks } = draft.plan.account;
  const isMessage = site.kind === 'print' || site.kind === 'pass';
  if (unreached.has(site)) {
    const message = isMessage ? messageOf(site) : `${collapseSpaces(subjectOf(site))} was reached`;
    return [draft.note(site, check.assert('assert_unreached', message))];
  }
  const mark = marks.of(site);
  // The description would list its values a second time.
  if (mark?.kind === 'values' && mark.gaps.some(hasSideEffects)) check.description = undefined;
  const pins = [
    ...(mark ? addToList(check, mark).map((entry) => draft.note(mark, entry)) : []),
    ...assertPinned(check, site),
  ];
  if (!screened.has(site)) return pins;
  // What is listed or pinned leaves no room for a FAIL line.
  if (pins.length > 0 && !draft.plan.account.mayFail(site)) return pins;
  const [message] = site.args;
  const isSimple = site.args.flatMap(effectsOf).length === 0;
  const showsFailure = js`/(^|>)\\s*FAIL/m.test(${message})`;
  return [...pins, draft.note(site, check.assert('assert_false', showsFailure, isSimple ? message : undefined))];
}

function addToList(asserter: Asserter, mark: Mark): t.Node[] {
  const { draft } = asserter;
  const { account, analysis, caution } = draft.plan;
  const isShared = account.list?.isShared ?? true;
  const add = (text: Value): t.Node =>
    isShared ? asserter.support('log_text', text) : js`${asserter.global(draft.list)}.push(${text})`;
  const asText = (value: t.Node): t.Node =>
    isShared || asserter.isAlways(value, 'string') || buildsString(value) ? value : call('String', value);
  if (mark.kind === 'label') return [add(mark.label)];
  if (mark.kind === 'call') {
    const values = mark.passed.map(({ node, item }) => (item === undefined ? node : member(node, item)));
    if (isShared && values.length === 1) return [add(values[0]!)];
    return [add(interpolated(values.flatMap((value) => [LABEL_SEPARATOR, value]).slice(1)))];
  }
  // The check itself lists what it catches.
  if (mark.kind === 'thrown') return [];
  if (mark.kind === 'values') {
    // A value with effects is listed on its way into the check.
    const impure = mark.gaps.some(hasSideEffects);
    for (const gap of impure ? mark.gaps : []) draft.replace(gap, asserter.support('log_text', gap));
    // An object is converted as the page converted it, since that may be what the check is about.
    const isObject = (gap: t.Node): boolean =>
      account.evidence.printsOf(mark.site!).some(({ fills }) => fills.get(gap)?.kind === 'object');
    return impure ? [] : mark.gaps.map((gap) => add(isObject(gap) ? js`'' + ${gap}` : asText(gap)));
  }
  const site = mark.site!;
  const message = site.args[0] ?? literal('undefined');
  const prints = account.evidence.printsOf(site);
  const isOpen = analysis.isHelperAlone && gapsOf(templateOf(site.args[0])).length > 0;
  const isHtml =
    site.name === 'debug' &&
    isShared &&
    (caution === 'literal' ||
      isOpen ||
      mayHoldMarkup(prints) ||
      /escapeHTML/.test(sourceOf(site.fn.script, site.node)));
  return [isHtml ? asserter.support('log_html', message) : add(asText(message))];
}

function assertPinned(check: CheckCall, site: Site): t.Node[] {
  const { draft } = check;
  const pinned = draft.plan.account.pinned.get(site);
  if (!pinned) return [];
  const assert = (name: string, ...args: (Value | undefined)[]): t.Node =>
    draft.note(pinned, check.assert(name, ...args));
  if ('whole' in pinned) {
    const message = site.args[0]!;
    const [text, expected] = trimmed(check.isAlways(message, 'string') ? message : call('String', message), pinned);
    const lines = expected.split('\n');
    return lines.length === 1
      ? [assert('assert_equals', text, baselineText(expected))]
      : [assert('assert_array_equals', js`${text}.split('\\n')`, baselineList(lines))];
  }
  const isMessage = site.kind === 'print' || site.kind === 'pass';
  const template = isMessage ? shownText(site) : [];
  const effects = isMessage ? site.args.flatMap(effectsOf) : [];
  const gaps = [...new Set([...pinned.gaps.keys(), ...effects])].sort((a, b) => a.start! - b.start!);
  return gaps.map((gap) => {
    const expected = pinned.gaps.get(gap);
    const value = unescaped(gap);
    if (expected === undefined) return value;
    const before = template[template.indexOf(gap) - 1];
    const label = typeof before === 'string' ? before.replace(/^(PASS\w*)?\W+|[^\w)\]]+$/g, '') : '';
    const description = /\w\w/.test(label) ? label : undefined;
    if (
      /^([1-9]\d*(\.\d+)?|true|false)$/.test(expected) &&
      (isNumber(check, value) || check.isAlways(value, 'boolean'))
    )
      return assert('assert_equals', value, JSON.parse(expected) as number | boolean, description);
    const isString =
      check.isAlways(value, 'string') ||
      /^(name|type|nodeName|tagName|id|message|textContent|cssText)$/.test(propertyName(value) ?? '') ||
      site.name.endsWith('String');
    const text = isString && !/^(undefined|null|-?[\d.]+)$/.test(expected) ? value : call('String', value);
    return assert('assert_equals', text, baselineText(expected), description);
  });
}

function unescaped(node: t.Node): t.Node {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'escapeHTML'
    ? (node.arguments[0] ?? node)
    : node;
}

/** Lists the runs of calls, and the values that go to shared helpers. */
export const callMarks: Rule = (draft) => {
  for (const mark of draft.plan.account.marks.byNode.values()) {
    if (mark.site) continue;
    const asserter = new Asserter(draft, mark.script.subframe ? 'parent.' : '');
    const entry = (): t.Node => draft.note(mark, addToList(asserter, mark)[0]!);
    if (mark.kind === 'argument') draft.replace(mark.node, draft.note(mark, asserter.support('log_text', mark.node)));
    else if (mark.kind === 'label' && mark.isAfter) draft.insertAfter(mark.node, entry());
    else draft.insertBefore(statementOf(mark.node)!, entry());
  }
};

/** The assertion on what decides a branch or a loop. */
export function assertFlow(draft: Draft, pin: FlowPin): t.Node {
  const asserter = new Asserter(draft);
  const source = collapseSpaces(sourceOf(pin.script, pin.subject));
  const message = pin.kind === 'taken' ? source : source.replace(/^!(?=[\w.]+$)/, '');
  return draft.note(
    pin,
    pin.kind === 'length'
      ? asserter.assert('assert_equals', member(pin.subject, 'length'), pin.length, `${source}.length`)
      : assertCondition(asserter, pin.subject, pin.kind === 'taken', message),
  );
}

/**
 * Puts each pin of a branch or a loop in the place of its `if`, or before its loop.
 * @param wrap puts an assertion into a subtest of its own, where it is in none
 */
export function writeFlowPins(draft: Draft, wrap: (pin: FlowPin, assertion: t.Node) => t.Node): void {
  for (const pin of new Set(draft.plan.account.flowPins.values())) {
    const { statement } = pin;
    const assertion = wrap(pin, assertFlow(draft, pin));
    if (pin.kind === 'length') draft.insertBefore(statement, assertion);
    else if (pin.kind === 'taken') draft.replace(statement, [assertion, unwrapped(draft, statement as t.IfStatement)]);
    else draft.replace(statement, assertion);
  }
}

/** What an `if` runs, without the `if`. It keeps its braces where they hide a name from other code. */
function unwrapped(draft: Draft, { consequent }: t.IfStatement): t.Node {
  const { program, namesInChecks, sites } = draft.plan.analysis;
  const isOutside = ({ node }: Site): boolean => !isWithin(node, consequent);
  const statements = bodyOf(consequent);
  // Out of its block, `function late() {}` would be defined before the `if`.
  const isSeenOutside = ({ id }: t.FunctionDeclaration): boolean =>
    (namesInChecks.has(id!.name) && sites.some((site) => isOutside(site) && subjectOf(site).includes(id!.name))) ||
    program.refAt(id!)!.binding!.refs.some(({ node }) => !isWithin(node, consequent));
  const keepsScope = statements.some((statement) =>
    statement.type === 'FunctionDeclaration'
      ? isSeenOutside(statement)
      : statement.type === 'ClassDeclaration' || (statement.type === 'VariableDeclaration' && statement.kind !== 'var'),
  );
  const isPlainBlock = consequent.type === 'BlockStatement' && statements.length > 0 && !keepsScope;
  return isPlainBlock ? draft.contentsOf(consequent) : consequent;
}

/** The text without what the baseline cannot show at its ends, and what that must then be. */
function trimmed(
  text: t.Node,
  { whole, openEnds: [start, end] }: Extract<Pinned, { whole: string }>,
): [actual: t.Node, expected: string] {
  if (!start && !end) return [text, whole];
  if (start !== 'blank lines' && end !== 'blank lines') {
    const method = start && end ? 'trim' : start ? 'trimStart' : 'trimEnd';
    return [call(member(text, method)), whole[method]()];
  }
  const blankLines = start && end ? /^\s*\n|\n\s*$/g : start ? /^\s*\n/ : /\n\s*$/;
  return [js`${text}.replace(${blankLines}, '')`, whole.replace(blankLines, '')];
}
