import { stringValue } from '../src/analyse/ast.js';
import { decline } from '../src/analyse/script.js';
import { exceptionIn } from '../src/ledger/evidence.js';
import { mentions } from '../src/plan/reach.js';
import { unusedName } from '../src/plan/renames.js';
import { isString } from '../src/trace/values.js';
import type { CheckCall } from './check-call.js';
import { asFunction, operand } from './code-strings.js';

const JS_ERRORS = /^(Type|Range|Reference|Syntax|URI|Eval)Error$/;
const DOM_ERRORS =
  /^(IndexSize|HierarchyRequest|WrongDocument|InvalidCharacter|NoModificationAllowed|NotFound|NotSupported|InUseAttribute|InvalidState|Syntax|InvalidModification|Namespace|InvalidAccess|TypeMismatch|Security|Network|Abort|Timeout|InvalidNodeType|DataClone|Encoding|NotReadable|Unknown|Constraint|Data|TransactionInactive|ReadOnly|Version|Operation|NotAllowed)Error$/;
const DOM_SYNTAX_MESSAGE = /^SyntaxError(: (Failed to|The string did not match|.* is not a valid selector)| \(DOM)/;
// The assertions of testharness.js also compare constructors, and another window has its own.
const USES_OTHER_WINDOWS = /content(Window|Document)|\bframes\b|\b(window\.|= )open\(|iframe/i;

export function assertThrows(check: CheckCall): string {
  const { site, script, draft } = check;
  const expected = site.args[1] && check.argument(1);
  const run = asFunction(check.code, false);
  if (expected && expected.text !== 'undefined') {
    const results = draft.plan.account.evidence.printsOf(site).map((print) => print.results[1]);
    if (
      check.isAlways(expected, 'string') ||
      (results.length > 0 && results.every((result) => result && isString(result)))
    )
      return check.call('assert_throws_message', expected, run);
    return check.assert('assert_true', `${check.call('thrown_by', run)} == ${operand(expected)}`, check.description);
  }
  const thrown = check.claims.flatMap((claim) => exceptionIn(claim) ?? []);
  const mark = draft.plan.account.marks.of(site);
  if (mark?.kind === 'thrown')
    return check.call('log_text', `String(${check.call('thrown_by', run)}).split(${script.style.quote(':')})[0]`);
  if (thrown.length === 0) return check.call('thrown_by', run);
  const names = new Set(thrown.map(nameOf));
  const [name] = names;
  if (names.size === 1 && name) return assertThrowsNamed(check, name, run, thrown[0]);
  if (new Set(thrown).size === 1) return check.call('assert_throws_message', script.style.quoteAscii(thrown[0]!), run);
  if (check.claims.some(({ rivals }) => rivals.some((rival) => rival.site !== site)))
    decline(
      site.fn.script,
      site.node,
      'unmatched-baseline',
      'The baseline does not show which exception this check expects.',
    );
  // Each call expects the next exception of the baseline. One that failed there expects any.
  const queue = unusedName(
    draft.plan.analysis,
    ...[`expectedErrors`, `expectedErrors${site.node.loc!.start.line}`].slice(draft.written.has('errors') ? 1 : 0),
  );
  const inTurn = check.claims.map(exceptionIn).map((text) => (text === undefined ? '' : (nameOf(text) ?? text)));
  draft.note('errors', undefined, queue);
  draft.prelude.push((style) => `var ${queue} = ${style.list(inTurn)};`);
  return check.assert(
    'assert_true',
    `String(${check.call('thrown_by', run)}).startsWith(${site.host}${queue}.shift())`,
    check.description,
  );
}

export function assertThrowsByName(check: CheckCall): string {
  const [name, given, run] = [stringValue(check.site.args[1]), check.argument(1), asFunction(check.code, false)];
  const [shown] = check.claims.flatMap((claim) => exceptionIn(claim) ?? []);
  return name
    ? assertThrowsNamed(check, name, run, shown)
    : check.assert('assert_equals', `${check.call('thrown_by', run)}.name`, given);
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
function assertThrowsNamed(check: CheckCall, name: string, run: string, shown: string | undefined): string {
  const quoted = check.script.style.quote(name);
  const kind = kindOfError(check, name, shown);
  return kind
    ? check.assert(`assert_throws_${kind}`, kind === 'js' ? name : quoted, run)
    : check.assert('assert_equals', `${check.call('thrown_by', run)}.name`, quoted);
}

export function nameOf(exception: string): string | undefined {
  return /^(\w*Error)(?::| \(DOM|$)/.exec(exception)?.[1]?.replace(/^Error$/, '') || undefined;
}
