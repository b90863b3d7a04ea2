import type * as t from '@babel/types';
import { stringValue } from '../src/analyse/ast.js';
import { exceptionIn } from '../src/ledger/evidence.js';
import { mentions } from '../src/plan/reach.js';
import { baselineList, baselineText, declare, id, member } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { isString } from '../src/trace/values.js';
import { isUndefined } from './asserter.js';
import type { CheckCall } from './check-call.js';
import { asFunction } from './code-strings.js';
import { addToSharedList } from './tallies.js';

const JS_ERRORS = /^(Type|Range|Reference|Syntax|URI|Eval)Error$/;
const DOM_ERRORS =
  /^(IndexSize|HierarchyRequest|WrongDocument|InvalidCharacter|NoModificationAllowed|NotFound|NotSupported|InUseAttribute|InvalidState|Syntax|InvalidModification|Namespace|InvalidAccess|TypeMismatch|Security|Network|Abort|Timeout|InvalidNodeType|DataClone|Encoding|NotReadable|Unknown|Constraint|Data|TransactionInactive|ReadOnly|Version|Operation|NotAllowed)Error$/;
const DOM_SYNTAX_MESSAGE = /^SyntaxError(: (Failed to|The string did not match|.* is not a valid selector)| \(DOM)/;
// The assertions of testharness.js also compare constructors, and another window has its own.
const USES_OTHER_WINDOWS = /content(Window|Document)|\bframes\b|\b(window\.|= )open\(|iframe|getSVGDocument/i;

export function assertThrows(check: CheckCall): t.Node {
  const { site, draft } = check;
  const given = site.args[1] && check.argument(1);
  const run = asFunction(check.code, false);
  const thrown = check.support('thrown_by', run);
  if (given && !isUndefined(given)) {
    const results = draft.plan.account.evidence.printsOf(site).map((print) => print.results[1]);
    const isText =
      check.isAlways(given, 'string') || (results.length > 0 && results.every((result) => result && isString(result)));
    return isText
      ? assertThrowsText(check, given, run)
      : check.assert('assert_true', js`${thrown} == ${given}`, check.description);
  }
  const expected = draft.plan.exceptions.get(site) ?? { kind: 'any' };
  switch (expected.kind) {
    case 'any':
      return thrown;
    case 'listed':
      return addToSharedList(check.site.fn.script, js`String(${thrown}).split(':')[0]`);
    case 'named':
      return assertThrowsNamed(check, expected.name, run, expected.shown);
    case 'text':
      return assertThrowsText(check, baselineText(expected.shown), run);
    case 'in-turn': {
      draft.prelude.push(declare('var', expected.queue, baselineList(expected.starts)));
      const next = js`${check.global(expected.queue)}.shift()`;
      return check.assert('assert_true', js`String(${thrown}).startsWith(${next})`, check.description);
    }
  }
}

/** Where the page itself has `throw "Roses"`, the exception is that string. Any other is compared by its text. */
function assertThrowsText(check: CheckCall, text: t.Node, run: t.Node): t.Node {
  const { analysis, caution } = check.draft.plan;
  const valueOf = (node: t.Node): string | undefined =>
    node.type === 'DirectiveLiteral' ? (node.extra!.expressionValue as string) : stringValue(node);
  const isThrown = (value: string | undefined): boolean =>
    analysis.scripts.some((script) =>
      ['"', "'"].some((quote) => script.text.includes(`throw ${quote}${value}${quote}`)),
    );
  const isPagesOwn = caution === 'natural' && analysis.values.sourcesOf(text).map(valueOf).every(isThrown);
  return isPagesOwn
    ? check.assert('assert_throws_exactly', text, run)
    : check.support('assert_throws_message', text, run);
}

export function assertThrowsByName(check: CheckCall): t.Node {
  const [name, given, run] = [stringValue(check.site.args[1]), check.argument(1), asFunction(check.code, false)];
  const [shown] = check.claims.flatMap((claim) => exceptionIn(claim) ?? []);
  return name
    ? assertThrowsNamed(check, name, run, shown)
    : check.assert('assert_equals', member(check.support('thrown_by', run), 'name'), given);
}

/** Which assertion of testharness.js takes an exception of this name, where one surely does. */
export function kindOfError({ draft }: CheckCall, name: string, shown: string | undefined): 'js' | 'dom' | undefined {
  const { analysis, caution } = draft.plan;
  const hasFrames =
    analysis.document?.markup.elements.some(({ tag }) => tag.endsWith('frame')) ||
    mentions(analysis, USES_OTHER_WINDOWS);
  if (hasFrames || caution !== 'natural' || (name === 'SyntaxError' && shown === undefined)) return undefined;
  return JS_ERRORS.test(name) && !DOM_SYNTAX_MESSAGE.test(shown ?? '')
    ? 'js'
    : DOM_ERRORS.test(name)
      ? 'dom'
      : undefined;
}

/** @param shown how the baseline shows the exception, which tells the two kinds of SyntaxError apart */
function assertThrowsNamed(check: CheckCall, name: string, run: t.Node, shown: string | undefined): t.Node {
  const kind = kindOfError(check, name, shown);
  return kind
    ? check.assert(`assert_throws_${kind}`, kind === 'js' ? id(name) : name, run)
    : check.assert('assert_equals', member(check.support('thrown_by', run), 'name'), name);
}
