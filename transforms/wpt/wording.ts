import path from 'node:path';
import type * as t from '@babel/types';
import { lastName, parentOf, propertyName, stringValue } from '../../src/analyse/ast.js';
import { CHROMIUM_WORDING } from '../../src/project/wpt-blockers.js';
import type { ExportDraft, ExportRule } from './draft/draft.js';
import { id, literal } from '../../src/syntax/build.js';
import { js } from '../../src/syntax/template.js';
import { replace } from './draft/edit.js';
import { codeOf } from './draft/file.js';
import { findingOn } from './draft/findings.js';
import { calleeName } from './draft/syntax.js';
import { isSupportFile } from './unused-functions.js';

const NAMED_EXCEPTION = /^((?:Uncaught )?\w*Error): (.+)/s;
const JS_ERROR = /^(Type|Range|Reference|URI|Eval)Error$/;
/** The stock assertions also compare constructors, and another window has its own. */
const USES_OTHER_WINDOWS = /<i?frame|content(Window|Document)|\bframes\b|\bopen\(/i;

/**
 * Asserts an exception's name, which the standards give, in place of Chromium's wording.
 *
 *     assert_throws_message("TypeError: Failed to execute…", f)   →   assert_throws_js(TypeError, f)
 */
export const wording: ExportRule = (draft) => {
  const nodes = draft.nodesWhere(/Error: |essage/).filter((node) => !isSupportFile(codeOf(node).file));
  const strings = nodes.filter((node) => stringValue(node) !== undefined);
  // `throw new Error("boom")` makes "Error: boom" the page's own wording.
  const ownTexts = new Set(strings.filter((node) => !isExpectation(node)).map(stringValue));
  const nameIn = (node: t.Node | undefined): string | undefined => {
    const [, name, message] = NAMED_EXCEPTION.exec(stringValue(node) ?? '') ?? [];
    return ownTexts.has(message) ? undefined : name;
  };
  const loosen = (node: t.Node, built: t.Node, what: string): void => {
    replace(node, built);
    draft.findings.push(findingOn('loosened', node, 'exception wording', what));
  };
  const onlyName = (name: string): string => `Only the name ${name} is asserted, not its wording.`;

  let comparesNames = false;
  for (const node of nodes) {
    if (node.type !== 'CallExpression') continue;
    const [first, second, description] = node.arguments;
    if (!first || !second) continue;
    const assertion = calleeName(node);
    if (assertion === 'assert_throws_message' && nameIn(first)) {
      loosen(node, assertThrows(draft, nameIn(first)!, stringValue(first)!, second), onlyName(nameIn(first)!));
    } else if (assertion === 'assert_throws_message' && stringValue(first) === undefined) {
      const built = js`assert_equals(String(thrown_by(${second})).split(":")[0], ${first}.split(":")[0])`;
      loosen(node, built, "Only the exception's name is asserted, not its wording.");
      comparesNames = true;
    } else if (assertion === 'assert_equals' && nameIn(second)) {
      const name = nameIn(second)!.replace('Uncaught ', '');
      loosen(node, js`assert_equals(${nameOfException(first, second)}, ${name}, ${description})`, onlyName(name));
    } else if (assertion === 'assert_equals' && isBrowsersMessage(first, stringValue(second), ownTexts)) {
      loosen(node, js`assert_equals(typeof ${first}, "string", ${description})`, 'Any message is accepted.');
    }
  }
  // What such a comparison is given from afar, as in `check(f, "TypeError: Failed to…")`, needs no wording now.
  for (const node of comparesNames ? strings : []) if (nameIn(node)) replace(node, literal(nameIn(node)!));
};

/** A page that is renamed or moved cannot assert its old name. */
export const ownFileName: ExportRule = (draft) => {
  const name = path.basename(draft.page.path);
  if (!draft.page.text.includes(name)) return;
  for (const node of draft.page.scripts.flatMap((code) => code.nodes)) {
    if (stringValue(node) !== name || !isExpectation(node)) continue;
    replace(node, js`location.pathname.split("/").pop()`);
    draft.findings.push(findingOn('loosened', node, 'file name', "The page's name is taken from its URL."));
  }
};

function isExpectation(node: t.Node): boolean {
  return calleeName(parentOf(node))?.startsWith('assert_') ?? false;
}

function isBrowsersMessage(actual: t.Node, expected: string | undefined, ownTexts: Set<string | undefined>): boolean {
  // One word, such as "null", is what became of the page's own value.
  if (!expected?.includes(' ') || ownTexts.has(expected)) return false;
  const isOfError =
    actual.type === 'MemberExpression' && /^(e|ex|err)$|error|exception/i.test(lastName(actual.object) ?? '');
  return CHROMIUM_WORDING.test(expected) || (isOfError && propertyName(actual) === 'message');
}

/** `e.name` for `e.toString()` and `String(e)`. Other text is cut at its colon, and loses Chromium's "Uncaught". */
function nameOfException(text: t.Node, expected: t.Node): t.Node {
  if (text.type === 'CallExpression') {
    const { callee, arguments: args } = text;
    if (calleeName(text) === 'String' && args[0]) return js`${args[0]}.name`;
    if (callee.type === 'MemberExpression' && propertyName(callee) === 'toString') return js`${callee.object}.name`;
  }
  const name = js`String(${text}).split(":")[0]`;
  return stringValue(expected)!.startsWith('Uncaught ') ? js`${name}.replace("Uncaught ", "")` : name;
}

function assertThrows(draft: ExportDraft, name: string, shown: string, run: t.Node): t.Node {
  const isDom = name === 'SyntaxError' ? CHROMIUM_WORDING.test(shown) : !JS_ERROR.test(name);
  if (name === 'Error' || draft.files.some(({ text }) => USES_OTHER_WINDOWS.test(text)))
    return js`assert_equals(thrown_by(${run}).name, ${name})`;
  return isDom ? js`assert_throws_dom(${name}, ${run})` : js`assert_throws_js(${id(name)}, ${run})`;
}
