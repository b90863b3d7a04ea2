import type * as t from '@babel/types';
import { callOf, callTaking, hasSideEffects, lastName, parentOf } from '../src/analyse/ast.js';
import type { Ref } from '../src/analyse/scan.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { changed, id, inWindow, j, literal } from '../src/syntax/build.js';
import { withHints } from '../src/syntax/nodes.js';
import { fromTemplate, js } from '../src/syntax/template.js';
import { isSupportFunction } from './support-file.js';

/** The name in `window.x`, `parent["x"]` and the like. */
const WINDOW_MEMBER = /(?<=(?<![\w$./-])(?:window\.)?(?:window|self|this|parent|top|opener)(?:\.|\[\\?["']))[\w$]+/g;

/** Moves the page's own names out of the way of testharness.js. */
export const renames: Rule = (draft) => {
  const {
    analysis: { program, calls },
    renames: { globals, locals, utilities, keys, namedFunctions },
    inlinings,
    helpers,
  } = draft.plan;
  const rename = ({ node, scope }: Ref, newName: string): void => {
    if (helpers.has(scope.fn.script)) return;
    if (node.type === 'Identifier') draft.replace(node, fromTemplate(newName));
    else renameMember(draft, node as t.MemberExpression, newName);
  };
  for (const name of new Set([...globals.keys(), ...utilities.keys()])) {
    for (const ref of program.globalRefs(name).filter(({ scope }) => !helpers.has(scope.fn.script))) {
      if (!utilities.has(name)) rename(ref, globals.get(name)!);
      else if (!ref.writes) replaceUtility(draft, ref.node, name);
    }
  }
  for (const [key, newName] of keys) if (!helpers.has(draft.scriptOf(key))) draft.replace(key, literal(newName));
  for (const fn of namedFunctions) {
    const script = draft.scriptOf(fn);
    if (helpers.has(script)) continue;
    const naming = js`Object.defineProperty(${id(globals.get(fn.id!.name)!)}, 'name', { value: ${fn.id!.name} })`;
    draft.insertBefore(
      script.program.body.find(({ type }) => type === 'FunctionDeclaration')!,
      naming,
    );
  }
  for (const [{ refs }, newName] of locals) for (const ref of refs) rename(ref, newName);
  if (globals.size === 0) return;

  const evaluated = [...inlinings.byArgument]
    .filter(([, { how }]) => how.startsWith('eval'))
    .map(([argument]) => argument);
  for (const [script, { strings }] of program.scans) {
    for (const string of strings.filter((candidate) => !calls.timerStrings.has(candidate) && !keys.has(candidate))) {
      const taker = callTaking(string);
      if (
        script.subframe ||
        helpers.has(script) ||
        inlinings.literals.has(string as t.StringLiteral) ||
        (taker && /^(description|debug|testPassed|testFailed)$/.test(lastName(taker.callee) ?? ''))
      )
        continue;
      const isCode = evaluated.some((argument) => isPieceOf(string, argument));
      renameInString(draft, string, isCode);
    }
  }
};

/** Puts in the place of a utility of js-test.js what does its job. */
export function replaceUtility(draft: Draft, node: t.Node, name: string): void {
  const { utilities, collector } = draft.plan.renames;
  const becomes = utilities.get(name)!;
  const holder = node.type === 'MemberExpression' ? node.object : undefined;
  const call = callOf(node);
  // `if (window.gc)` holds in the test shell as it is.
  if (name === 'gc' && !call && /^(If|Unary|Logical|Binary|Conditional)/.test(parentOf(node)!.type)) return;
  if (name === 'gc' && call && collector && !call.arguments.some(hasSideEffects))
    return draft.replace(call, js`window.GCController?.${id(collector)}()`);
  draft.replace(node, inWindow(holder, isSupportFunction(becomes) ? draft.support(becomes) : id(becomes)));
}

/** `window.test` becomes `window.testCase`. */
export function renameMember(draft: Draft, member: t.MemberExpression, newName: string): void {
  const property = fromTemplate(newName);
  const isName = property.type === 'Identifier';
  draft.replace(member, isName ? changed(member, { property, computed: false }) : inWindow(member.object, property));
}

/** Renames in a string that may be run as code. It keeps the rest of its spelling. */
export function renameInString(draft: Draft, string: t.StringLiteral | t.TemplateElement, isCode = false): void {
  const old = draft.sourceOf(string).text.slice(string.start!, string.end!);
  const spelling = renamedText(draft, old, isCode);
  if (spelling === old) return;
  const renamed = string.type === 'StringLiteral' ? j.stringLiteral(string.value) : changed(string, {});
  draft.replace(string, withHints(renamed, { spelling }));
}

/** Renames in a string. Unless it is known to be code, only what looks like a call or a member is renamed. */
export function renamedText(draft: Draft, text: string, isCode = false): string {
  const { globals } = draft.plan.renames;
  const use = isCode
    ? /(?<![\w$.]|.\\?["'])[\w$]+(?![\w$])/g
    : /(?<![\w$./#-])[\w$]+(?=\(|\.(?!(?:x?html?|js|css|png|svg|txt|com|org|xml)\b)[a-z])/g;
  // A lookup of an element has quotes in it, which must not end the string.
  const renamed = text.replace(use, (name) => globals.get(name)?.replaceAll('"', '\\x22') ?? name);
  return renamed.replace(WINDOW_MEMBER, (name) => newMemberName(draft, name) ?? name);
}

export function newMemberName({ plan }: Draft, name: string): string | undefined {
  const newName = plan.renames.globals.get(name);
  return newName?.includes('(') ? undefined : newName;
}

function isPieceOf(string: t.Node, argument: t.Node): boolean {
  const parent = parentOf(string);
  return (
    string === argument ||
    ((parent?.type === 'BinaryExpression' || parent?.type === 'TemplateLiteral') && isPieceOf(parent, argument))
  );
}
