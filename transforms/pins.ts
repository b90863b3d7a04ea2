import type * as t from '@babel/types';
import { bodyOf, isWithin, propertyName, statementOf } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import { subjectOf, type Site } from '../src/analyse/site.js';
import { buildsString, templateOf, type Template } from '../src/analyse/template.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import type { FlowPin, PinnedText, PinnedValues } from '../src/ledger/pins.js';
import { EXPECTS_ERRORS } from '../src/plan/tally-names.js';
import { collapseSpaces } from '../src/read/html-text.js';
import { baselineList, baselineText, call, literal, member, type Operand } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { Asserter } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { assertCondition, isNumber } from './conditions.js';
import { effectsOf, messageOf, shownText } from './messages.js';
import { addToTally, asserterIn, errorName, globalIn, isTextProperty, unescaped } from './tallies.js';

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
  if (mark?.kind === 'values' && mark.hasEffects) check.description = undefined;
  const isPinned = draft.plan.account.pinned.has(site);
  const listed = mark?.kind === 'values' ? mark.values.map(({ node }) => node) : [];
  // What else a message does has to be done all the same.
  const effects =
    mark && isMessage && mark.kind !== 'text' && !isPinned
      ? site.args
          .slice(0, 1)
          .flatMap(effectsOf)
          .filter((effect) => !listed.includes(effect))
      : [];
  const isEarly = (effect: t.Node): boolean => !listed[0] || effect.start! < listed[0].start!;
  const pins = [
    ...effects.filter(isEarly),
    ...(mark?.isStrict ? [assertErrorExpected(check, site)] : []),
    ...(mark ? addToTally(check, mark).map((entry) => draft.note(mark, entry)) : []),
    ...effects.filter((effect) => !isEarly(effect)),
    ...assertPinned(check, site),
  ];
  if (!screened.has(site)) return pins;
  // What is listed or pinned leaves no room for a FAIL line.
  if ((isPinned || mark?.kind === 'text') && !draft.plan.account.mayFail(site)) return pins;
  const [message] = site.args;
  const isSimple = site.args.flatMap(effectsOf).length === 0;
  const showsFailure = js`/(^|>)\\s*FAIL/m.test(${message})`;
  return [...pins, draft.note(site, check.assert('assert_false', showsFailure, isSimple ? message : undefined))];
}

function assertErrorExpected(check: CheckCall, site: Site): t.Node {
  const message = site.args.flatMap(effectsOf).length === 0 ? messageOf(site) : 'An exception was thrown';
  return check.assert('assert_true', js`${literal(EXPECTS_ERRORS)} in ${globalIn(site.fn.script)}`, message);
}

function assertPinned(check: CheckCall, site: Site): t.Node[] {
  const { draft } = check;
  const pinned = draft.plan.account.pinned.get(site);
  if (!pinned) return [];
  const assert = (name: string, ...args: (Operand | undefined)[]): t.Node =>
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
  const effects = isMessage ? site.args.flatMap(effectsOf) : [];
  return assertValues(check, pinned, isMessage ? shownText(site) : [], effects, site.name.endsWith('String')).map(
    (node) => (effects.includes(node) ? node : draft.note(pinned, node)),
  );
}

/**
 * An assertion for each value, in the order of the source.
 * @param message the text around the values, which gives each its description
 * @param effects expressions that have to run among them
 */
function assertValues(
  asserter: Asserter,
  { gaps, names }: PinnedValues,
  message: Template,
  effects: t.Node[] = [],
  areStrings = false,
): t.Node[] {
  const nodes = [...new Set([...gaps.keys(), ...names.keys(), ...effects])].sort((a, b) => a.start! - b.start!);
  return nodes.map((gap) => {
    if (names.has(gap)) return asserter.assert('assert_equals', errorName(gap), names.get(gap));
    const expected = gaps.get(gap);
    if (expected === undefined) return gap;
    const value = unescaped(gap);
    const before = message[message.indexOf(gap) - 1];
    const label = typeof before === 'string' ? before.replace(/^(PASS\w*)?\W+|^PASS\w*|[^\w)\]]+$/g, '') : '';
    const description = /\w\w/.test(label) ? label : undefined;
    if (
      /^([1-9]\d*(\.\d+)?|true|false)$/.test(expected) &&
      (isNumber(asserter, value) || asserter.isAlways(value, 'boolean'))
    )
      return asserter.assert('assert_equals', value, JSON.parse(expected) as number | boolean, description);
    const isString =
      areStrings ||
      asserter.isAlways(value, 'string') ||
      isTextProperty(value) ||
      /^(name|id|message|textContent)$/.test(propertyName(value) ?? '');
    const text = isString && !/^(undefined|null|-?[\d.]+)$/.test(expected) ? value : call('String', value);
    return asserter.assert('assert_equals', text, baselineText(expected), description);
  });
}

/** Asserts what a function is about to print where the page calls it, or that the call is not reached. */
export const callPins: Rule = (draft) => {
  for (const pin of draft.plan.account.callPins.values()) {
    const { node, script, values } = pin;
    const asserter = asserterIn(draft, script);
    const { arguments: args } = node as t.CallExpression;
    if (values) {
      const assertions = assertValues(asserter, values, args.flatMap(templateOf));
      draft.insertBefore(statementOf(node)!, ...assertions.map((assertion) => draft.note(pin, assertion)));
    } else {
      const message = args.find(buildsString) ?? `${collapseSpaces(sourceOf(script, node))} was reached`;
      draft.replace(statementOf(node)!, draft.note(pin, asserter.assert('assert_unreached', message)));
    }
  }
};

/** The assertion on what decides a branch or a loop. */
export function assertFlow(draft: Draft, pin: FlowPin): t.Node {
  const asserter = new Asserter(draft);
  const source = collapseSpaces(sourceOf(pin.script, pin.subject));
  const message = pin.kind === 'taken' ? source : source.replace(/^!(?=[\w.]+$)/, '');
  const negated =
    pin.subject.type === 'UnaryExpression' && pin.subject.operator === '!' ? pin.subject.argument : undefined;
  const required = pin.kind === 'taken' ? pin.subject : negated;
  if (pin.isOfShell && required && required.type !== 'LogicalExpression')
    return draft.note(pin, asserter.assert('assert_implements', required, message));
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
  for (const pin of draft.plan.account.flowPins) {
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
function trimmed(text: t.Node, { whole, openEnds: [start, end] }: PinnedText): [actual: t.Node, expected: string] {
  if (!start && !end) return [text, whole];
  if (start !== 'blank lines' && end !== 'blank lines') {
    const method = start && end ? 'trim' : start ? 'trimStart' : 'trimEnd';
    return [call(member(text, method)), whole[method]()];
  }
  const blankLines = start && end ? /^\s*\n|\n\s*$/g : start ? /^\s*\n/ : /\n\s*$/;
  return [js`${text}.replace(${blankLines}, '')`, whole.replace(blankLines, '')];
}
