import type { BaselineLine } from '../src/analyse/baseline.js';
import { decline } from '../src/analyse/script.js';
import { mentions } from '../src/plan/reach.js';
import type { CheckCall } from './check-call.js';
import { asFunction } from './code-strings.js';

const JS_ERRORS = /^(Type|Range|Reference|Syntax|URI|Eval)Error$/;
const DOM_ERRORS =
  /^(IndexSize|HierarchyRequest|WrongDocument|InvalidCharacter|NoModificationAllowed|NotFound|NotSupported|InUseAttribute|InvalidState|Syntax|InvalidModification|Namespace|InvalidAccess|TypeMismatch|Security|Network|Abort|Timeout|InvalidNodeType|DataClone|Encoding|NotReadable|Unknown|Constraint|Data|TransactionInactive|ReadOnly|Version|Operation|NotAllowed)Error$/;
const DOM_SYNTAX_MESSAGE = /^SyntaxError(: (Failed to|The string did not match|.* is not a valid selector)| \(DOM)/;
// The assertions of testharness.js also compare constructors, and another window has its own.
const USES_OTHER_WINDOWS = /content(Window|Document)|\bframes\b|\bopen\(|iframe/i;

export function assertThrows(check: CheckCall): string {
  const { site, script } = check;
  const run = asFunction(check.code, false);
  const expected = site.args[1] && check.evaluated(1);
  if (expected && expected.text !== 'undefined') {
    if (check.isAlways(expected, 'string')) return check.call('assert_throws_message', expected, run);
    return check.call('assert_throws_like', expected, run);
  }
  const thrown = check.lines.flatMap((line) => exceptionIn(line) ?? []);
  if (thrown.length === 0) return check.call('assert_throws_anything', run);
  const names = new Set(thrown.map(nameOf));
  const [name] = names;
  if (names.size === 1 && name) return assertThrowsNamed(check, name, run, thrown[0]);
  if (new Set(thrown).size === 1) return check.call('assert_throws_message', script.style.quoteAscii(thrown[0]!), run);
  const { ownLines } = check.draft.plan.analysis.outcomes.of(site);
  if (ownLines.length < check.lines.length)
    decline(
      site.fn.script,
      site.node,
      'unmatched-baseline',
      'The baseline does not show which exception this check expects.',
    );
  // Each call expects the next exception of the baseline. One that failed there expects any.
  const queue = check.draft.need(`expectedErrors${site.node.loc!.start.line}`);
  const expectedInTurn = ownLines
    .map((line) => exceptionIn(line))
    .map((text) => (text === undefined ? '' : (nameOf(text) ?? text)));
  check.draft.prelude.push((style) => `var ${queue} = ${style.list(expectedInTurn)};`);
  return check.call('assert_throws_starting', `${site.host}${queue}.shift()`, run);
}

/** @param shown how the baseline shows the exception, which tells the two kinds of SyntaxError apart */
export function assertThrowsNamed(check: CheckCall, name: string, run: string, shown: string | undefined): string {
  const { analysis, caution } = check.draft.plan;
  const quoted = check.script.style.quote(name);
  const hasFrames =
    analysis.document?.markup.elements.some(({ tag }) => tag.endsWith('frame')) ||
    mentions(analysis, USES_OTHER_WINDOWS);
  const isCertain = !hasFrames && caution === 'natural' && !(name === 'SyntaxError' && shown === undefined);
  if (isCertain && JS_ERRORS.test(name) && !DOM_SYNTAX_MESSAGE.test(shown ?? ''))
    return check.assert('assert_throws_js', name, run);
  if (isCertain && DOM_ERRORS.test(name)) return check.assert('assert_throws_dom', quoted, run);
  return check.call('assert_throws_named', quoted, run);
}

export function exceptionIn({ verdict, text, message }: BaselineLine): string | undefined {
  if (verdict !== 'PASS') return undefined;
  const marker = / (?:threw exception|rejected promise with) (?!.* threw exception )(.*?)\.?$/;
  return marker.exec(text)?.[1] ?? / threw exception (\w+Error:)/.exec(message)?.[1];
}

export function nameOf(exception: string): string | undefined {
  return /^(\w+Error)(?::| \(DOM|$)/.exec(exception)?.[1];
}
