import type * as t from '@babel/types';
import { bodyOf, hasSideEffects, statementOf } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import { subjectOf, type Site } from '../src/analyse/site.js';
import { buildsString, gapsOf, templateOf } from '../src/analyse/template.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { indentRest, type Style } from '../src/edit/style.js';
import type { Pinned } from '../src/ledger/account.js';
import { LABEL_SEPARATOR } from '../src/ledger/call-labels.js';
import type { FlowPin } from '../src/ledger/flow-pins.js';
import { mayHoldMarkup } from '../src/ledger/list.js';
import type { Mark } from '../src/ledger/marks.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { Asserter, type CheckCall } from './check-call.js';
import { expressionAt, operand, type Expression } from './code-strings.js';
import { assertCondition, isNumber } from './conditions.js';
import { effectsOf, messageOf, shownText } from './messages.js';

/** The calls that hold what a site printed, or that it ran. They come before whatever else the site becomes. */
export function pinsOf(check: CheckCall, site: Site): string[] {
  const { draft, script } = check;
  const { unreached, screened, marks } = draft.plan.account;
  const at = { node: site.node, script: site.fn.script };
  const isMessage = site.kind === 'print' || site.kind === 'pass';
  if (unreached.has(site)) {
    const message = isMessage
      ? messageOf(script, site)
      : script.style.quote(`${collapseSpaces(subjectOf(site))} was reached`);
    return [draft.note(site, at, check.assert('assert_unreached', message))];
  }
  const mark = marks.of(site);
  const pins = [
    ...(mark ? addToList(check, mark).map((text) => draft.note(mark, at, text)) : []),
    ...assertPinned(check, site),
  ];
  if (!screened.has(site)) return pins;
  // What is listed or pinned leaves no room for a FAIL line.
  if (pins.length > 0 && !draft.plan.account.mayFail(site)) return pins;
  const message = expressionAt(script, site.args[0]!).text;
  const isSimple = site.args.flatMap(effectsOf).length === 0;
  return [
    ...pins,
    draft.note(
      site,
      at,
      check.assert('assert_false', `/(^|>)\\s*FAIL/m.test(${message})`, isSimple ? message : undefined),
    ),
  ];
}

function addToList(asserter: Asserter, mark: Mark): string[] {
  const { draft, script, host } = asserter;
  const { account, analysis, caution } = draft.plan;
  const isShared = account.list?.isShared ?? true;
  const add = (text: string): string =>
    isShared ? asserter.call('log_text', text) : `${host}${draft.listName}.push(${text})`;
  const asText = (value: Expression): string =>
    isShared || asserter.isAlways(value, 'string') || buildsString(value.node!) ? value.text : `String(${value.text})`;
  if (mark.kind === 'label') return [add(script.style.quote(mark.label))];
  if (mark.kind === 'call') {
    const codes = mark.passed.map(({ node, item }) => {
      const value = expressionAt(script, node);
      return { code: item === undefined ? value.text : `${operand(value)}[${item}]` };
    });
    if (isShared && codes.length === 1) return [add(codes[0]!.code)];
    return [add(script.style.template(codes.flatMap((code) => [LABEL_SEPARATOR, code]).slice(1)))];
  }
  // The check itself lists what it catches.
  if (mark.kind === 'thrown') return [];
  if (mark.kind === 'values') {
    // A value with effects is listed on its way into the check.
    const impure = mark.gaps.some(hasSideEffects);
    for (const gap of impure ? mark.gaps : [])
      script.replace(gap, () => asserter.call('log_text', expressionAt(script, gap)));
    // An object is converted as the page converted it, since that may be what the check is about.
    const isObject = (gap: t.Node): boolean =>
      account.evidence.printsOf(mark.site!).some(({ fills }) => fills.get(gap)?.kind === 'object');
    const textOf = (gap: t.Node, value = expressionAt(script, gap)): string =>
      isObject(gap) ? `${script.style.quote('')} + ${operand(value)}` : asText(value);
    return impure ? [] : mark.gaps.map((gap) => add(textOf(gap)));
  }
  const site = mark.site!;
  const message = site.args[0] ? expressionAt(script, site.args[0]) : { text: '"undefined"' };
  const prints = account.evidence.printsOf(site);
  const isOpen = analysis.isHelperAlone && gapsOf(templateOf(site.args[0])).length > 0;
  const isHtml =
    site.name === 'debug' &&
    isShared &&
    (caution === 'literal' ||
      isOpen ||
      mayHoldMarkup(prints) ||
      /escapeHTML/.test(sourceOf(site.fn.script, site.node)));
  return [isHtml ? asserter.call('log_html', message) : add(message.node ? asText(message) : message.text)];
}

function assertPinned(check: CheckCall, site: Site): string[] {
  const { draft, script } = check;
  const pinned = draft.plan.account.pinned.get(site);
  if (!pinned) return [];
  const note = (text: string): string => draft.note(pinned, { node: site.node, script: site.fn.script }, text);
  if ('whole' in pinned) {
    const message = expressionAt(script, site.args[0]!);
    const [trim, expected] = trimming(pinned, script.style);
    const text = (check.isAlways(message, 'string') ? operand(message) : `String(${message.text})`) + trim;
    const lines = expected.split('\n');
    if (lines.length === 1) return [note(check.assert('assert_equals', text, script.style.quoteAscii(lines[0]!)))];
    const list = indentRest(script.style.adapt(script.style.list(lines)), script.indentAt(site.node.start!));
    return [note(check.assert('assert_array_equals', `${text}.split(${script.style.quote('\n')})`, list))];
  }
  const isMessage = site.kind === 'print' || site.kind === 'pass';
  const template = isMessage ? shownText(site) : [];
  const effects = isMessage ? site.args.flatMap(effectsOf) : [];
  const gaps = [...new Set([...pinned.gaps.keys(), ...effects])].sort((a, b) => a.start! - b.start!);
  return gaps.map((gap) => {
    const expected = pinned.gaps.get(gap);
    const value = expressionAt(script, unescaped(gap));
    if (expected === undefined) return value.text;
    const before = template[template.indexOf(gap) - 1];
    const label = typeof before === 'string' ? before.replace(/^(PASS\w*)?\W+|[^\w)\]]+$/g, '') : '';
    const description = /\w\w/.test(label) ? script.style.quote(label) : undefined;
    if (
      /^([1-9]\d*(\.\d+)?|true|false)$/.test(expected) &&
      (isNumber(check, value) || check.isAlways(value, 'boolean'))
    )
      return note(check.assert('assert_equals', value, expected, description));
    const isString =
      check.isAlways(value, 'string') ||
      /\.(name|type|nodeName|tagName|id|message|textContent|cssText)$/.test(value.text) ||
      site.name.endsWith('String');
    return note(
      check.assert(
        'assert_equals',
        isString && !/^(undefined|null|-?[\d.]+)$/.test(expected) ? value : `String(${value.text})`,
        script.style.quoteAscii(expected),
        description,
      ),
    );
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
    const script = draft.of(mark.script);
    const asserter = new Asserter(draft, script, mark.script.subframe ? 'parent.' : '');
    const entry = (): string => `${draft.note(mark, mark, addToList(asserter, mark)[0]!)};`;
    if (mark.kind === 'argument')
      script.replace(mark.node, () =>
        draft.note(mark, mark, asserter.call('log_text', expressionAt(script, mark.node))),
      );
    else if (mark.kind === 'label' && mark.isAfter)
      script.replaceStatement(mark.node as t.Statement, () => [script.text(mark.node).replace(/;?$/, ';'), entry()]);
    else script.replaceStatement(statementOf(mark.node)!, () => [entry(), script.text(statementOf(mark.node)!)]);
  }
};

/** The assertion on what decides a branch or a loop. */
export function assertFlow(draft: Draft, pin: FlowPin): string {
  const script = draft.of(pin.script);
  const asserter = new Asserter(draft, script, '');
  const subject = expressionAt(script, pin.subject);
  const source = collapseSpaces(sourceOf(pin.script, pin.subject));
  const text =
    pin.kind === 'length'
      ? asserter.assert(
          'assert_equals',
          `${operand(subject)}.length`,
          String(pin.length),
          script.style.quote(`${source}.length`),
        )
      : assertCondition(
          asserter,
          subject,
          pin.kind === 'taken',
          script.style.quote(pin.kind === 'taken' ? source : source.replace(/^!(?=[\w.]+$)/, '')),
          (node) => expressionAt(script, node),
        );
  return draft.note(pin, { node: pin.statement, script: pin.script }, text);
}

/**
 * Puts each pin of a branch or a loop in the place of its `if`, or before its loop.
 * @param wrap puts an assertion into a subtest of its own, where it is in none
 */
export function writeFlowPins(draft: Draft, wrap: (pin: FlowPin, assertion: string) => string): void {
  for (const pin of new Set(draft.plan.account.flowPins.values())) {
    const script = draft.of(pin.script);
    const { statement } = pin;
    script.replaceStatement(statement, () => {
      const assertion = `${wrap(pin, assertFlow(draft, pin))};`;
      if (pin.kind === 'length') return [assertion, script.text(statement)];
      return pin.kind === 'taken' ? [assertion, unwrapped(script, statement as t.IfStatement)] : [assertion];
    });
  }
}

/** What an `if` runs, without the `if`. */
function unwrapped(script: ScriptDraft, choice: t.IfStatement): string {
  const { consequent } = choice;
  const statements = bodyOf(consequent);
  const keepsScope = statements.some(
    (statement) =>
      statement.type === 'ClassDeclaration' || (statement.type === 'VariableDeclaration' && statement.kind !== 'var'),
  );
  if (keepsScope || !statements[0]) return script.text(consequent);
  const range =
    consequent.type === 'BlockStatement' ? { start: consequent.start! + 1, end: consequent.end! - 1 } : consequent;
  const extra = script.indentAt(statements[0].start!).slice(script.indentAt(choice.start!).length);
  return script
    .text(range)
    .trim()
    .replaceAll(`\n${script.indentAt(choice.start!)}${extra}`, `\n${script.indentAt(choice.start!)}`);
}

/** The call that drops what the baseline cannot show at the ends of a text, and the text without that. */
function trimming(
  { whole, openEnds: [start, end] }: Extract<Pinned, { whole: string }>,
  style: Style,
): [call: string, text: string] {
  if (!start && !end) return ['', whole];
  if (start !== 'blank lines' && end !== 'blank lines') {
    const method = start && end ? 'trim' : start ? 'trimStart' : 'trimEnd';
    return [`.${method}()`, whole[method]()];
  }
  const blankLines = start && end ? /^\s*\n|\n\s*$/g : start ? /^\s*\n/ : /\n\s*$/;
  return [`.replace(${blankLines}, ${style.quote('')})`, whole.replace(blankLines, '')];
}
