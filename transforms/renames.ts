import type * as t from '@babel/types';
import { callTaking, lastName, parentOf } from '../src/analyse/ast.js';
import type { Ref } from '../src/analyse/scan.js';
import type { Draft, Rule } from '../src/edit/draft.js';

/** The name in `window.x`, `parent["x"]` and the like. */
export const WINDOW_MEMBER = /(?<=(?<![\w$./-])(?:window|self|this|parent|top|opener)(?:\.|\[\\?["']))[\w$]+/g;

/** Moves the page's own names out of the way of testharness.js. */
export const renames: Rule = (draft) => {
  const {
    analysis: { program, calls },
    renames: { globals, locals },
    inlinings,
    helpers,
  } = draft.plan;
  const rename = ({ node, name, scope }: Ref, newName: string): void => {
    if (helpers.has(scope.fn.script)) return;
    const script = draft.of(scope.fn.script);
    const parent = parentOf(node)!;
    if (node.type === 'Identifier')
      script.replace(
        { start: node.start, end: node.start! + name.length },
        parent.type === 'ObjectProperty' && parent.shorthand ? `${name}: ${newName}` : newName,
      );
    else script.replace(node, () => `${script.text((node as t.MemberExpression).object)}.${newName}`);
  };
  for (const [name, newName] of globals) for (const ref of program.globalRefs(name)) rename(ref, newName);
  for (const [{ refs }, newName] of locals) for (const ref of refs) rename(ref, newName);
  if (globals.size === 0) return;

  const evaluated = [...inlinings.byArgument]
    .filter(([, { how }]) => how.startsWith('eval'))
    .map(([argument]) => argument);
  for (const [script, { strings }] of program.scans) {
    for (const string of strings.filter((candidate) => !calls.timerStrings.has(candidate))) {
      const taker = callTaking(string);
      if (
        script.subframe ||
        helpers.has(script) ||
        inlinings.literals.has(string as t.StringLiteral) ||
        (taker && /^(description|debug|testPassed|testFailed)$/.test(lastName(taker.callee) ?? ''))
      )
        continue;
      const source = script.text.slice(string.start!, string.end!);
      const isCode = evaluated.some((argument) => isPieceOf(string, argument));
      if (renamedText(draft, source, isCode) !== source)
        draft.of(script).replace(string, () => renamedText(draft, draft.of(script).text(string), isCode));
    }
  }
};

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
