import { createRequire } from 'node:module';
import type * as parser from '@babel/parser';
import type * as t from '@babel/types';

/** A statement at the top of the support file, with the comments above it. */
interface Definition {
  names: string[];
  code: string;
  /** The same for two statements that differ only in their comments above. */
  statement: string;
}

/** Every release says so in the file's first line. */
export function isFromRelease(text: string): boolean {
  return /^\W*\/[/*].*web-test-transformer/.test(text.split('\n', 1)[0]!);
}

/**
 * The support file for a tree that has `old`: the current text, then whatever only `old` defines, which earlier pages
 * may call. It is `old` itself where that has all of the current text. Throws a `SyntaxError` where `old` has one.
 */
export function upgradeSupport(old: string, current: string): string {
  const [before, now] = [definitionsIn(old), definitionsIn(current)];
  const has = (definitions: Definition[], { statement }: Definition): boolean =>
    definitions.some((each) => each.statement === statement);
  if (now.every((definition) => has(before, definition))) return old;
  const defined = new Set(now.flatMap(({ names }) => names));
  const isReplaced = ({ names }: Definition): boolean => names.length > 0 && names.every((name) => defined.has(name));
  const kept = before.filter((definition) => !isReplaced(definition) && !has(now, definition));
  return [current.trimEnd(), ...kept.map(({ code }) => code)].join('\n\n') + '\n';
}

function definitionsIn(text: string): Definition[] {
  // Few runs get here, and the main thread has no other use for the parser.
  const { parse } = createRequire(import.meta.url)('@babel/parser') as typeof parser;
  const afterHeading = text.indexOf('\n');
  return parse(text).program.body.map((node) => {
    const statement = text.slice(node.start!, node.end!);
    const comment = node.leadingComments?.find(({ start }) => start! > afterHeading);
    return { names: namesDefinedBy(node), statement, code: text.slice(comment?.start ?? node.start!, node.end!) };
  });
}

/** Reads declarations, `self.gc ??= …`, and either of them under an `if`. */
function namesDefinedBy(node: t.Node | null | undefined): string[] {
  switch (node?.type) {
    case 'Identifier':
      return [node.name];
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
    case 'VariableDeclarator':
      return namesDefinedBy(node.id);
    case 'VariableDeclaration':
      return node.declarations.flatMap(namesDefinedBy);
    case 'BlockStatement':
      return node.body.flatMap(namesDefinedBy);
    case 'IfStatement':
      return [node.consequent, node.alternate].flatMap(namesDefinedBy);
    case 'ExpressionStatement':
      return node.expression.type === 'AssignmentExpression' ? namesDefinedBy(node.expression.left) : [];
    case 'MemberExpression':
      return /^(self|window|globalThis)$/.test(namesDefinedBy(node.object).join()) ? namesDefinedBy(node.property) : [];
    default:
      return [];
  }
}
