import type * as t from '@babel/types';
import type { TextRange } from '../read/markup.js';
import { isHeadOfLoop, type Edits } from './edits.js';
import { hintsOf, isNode, isOld, isStatement, isSyntaxField, originalOf } from './nodes.js';
import { rankOf } from './source.js';

type Fields = Record<string, unknown>;

/** These follow from others, or say only how the code is spelled. */
const NOT_COMPARED = new Set(['type', 'shorthand', 'tail', 'pattern', 'directives']);

/** Compares the tree that the edits describe with the one that a parser finds in the written text. */
export class ShapeCheck {
  /** Where the written text first differs. */
  offset = 0;

  constructor(
    private readonly edits: Edits,
    readonly text: string,
  ) {}

  /** An old list of statements, with each run that was replaced as a whole as one node. */
  withStretches(statements: t.Node[], within?: t.Node): t.Node[] {
    const source = statements[0] && this.edits.sourceOf(statements[0]);
    const fits = ({ start, end }: t.Node): boolean => !within || (start! >= within.start! && end! <= within.end!);
    const result: t.Node[] = [];
    for (let index = 0; index < statements.length;) {
      const stretch = source!.replacedStretchesAt(statements[index]!).find((one) => one !== within && fits(one));
      result.push(stretch ?? statements[index]!);
      index += stretch?.body.length ?? 1;
    }
    return result;
  }

  sameStatements(meant: t.Node[], written: t.Node[]): boolean {
    const found = written.filter(({ type }) => type !== 'EmptyStatement');
    return this.sameLists(this.flatten(meant), found);
  }

  private flatten(statements: t.Node[]): t.Node[] {
    return statements
      .flatMap((node) => this.edits.current(node))
      .flatMap((node) => {
        if (!hintsOf(node).isStretch) return node.type === 'EmptyStatement' ? [] : [node];
        return this.flatten(this.withStretches((node as t.BlockStatement).body, originalOf(node)));
      });
  }

  private sameLists(meant: (t.Node | null)[], written: (t.Node | null)[]): boolean {
    const areSame = (node: t.Node | null, other: t.Node | null | undefined): boolean =>
      node && other ? this.sameNodes(node, other) : node === other;
    return meant.every((node, index) => areSame(node, written[index])) && meant.length === written.length;
  }

  private sameNodes(meant: t.Node, written: t.Node): boolean {
    this.offset = written.start!;
    if (meant.type === 'ParenthesizedExpression') return this.sameField([meant.expression], [written]);
    const { spelling } = hintsOf(meant);
    if (spelling !== undefined) return meant.type === written.type;
    const text = stringOf(meant);
    if (text !== undefined) return text === stringOf(written);
    // A string that stands alone is a directive or a statement, depending on its place. Only one directive matters.
    if (meant.type !== written.type) {
      const [string, other] = [loneValueOf(meant), loneValueOf(written)];
      return Boolean(string && other && stringOf(other) !== 'use strict' && this.sameField(string, other));
    }
    if (isOld(meant) && this.isCopied(meant, written)) return true;
    if (meant.type === 'BlockStatement') {
      const body = isOld(meant) ? [...meant.directives, ...this.withStretches(meant.body)] : meant.body;
      return this.sameStatements(body, withDirectives(written as t.BlockStatement));
    }
    if (meant.type === 'SwitchCase') {
      const { test, consequent } = written as t.SwitchCase;
      return this.sameField(meant.test, test) && this.sameStatements(this.withStretches(meant.consequent), consequent);
    }
    const [fields, others] = [meant, written] as unknown as [Fields, Fields];
    for (const key in others) {
      const isCompared =
        isSyntaxField(key) && !NOT_COMPARED.has(key) && !(key === 'expression' && !isNode(others[key]));
      if (isCompared && !this.sameField(fields[key], others[key])) return false;
    }
    return true;
  }

  private sameField(meant: unknown, written: unknown): boolean {
    if (Array.isArray(written)) {
      const items = ((meant ?? []) as (t.Node | null)[]).flatMap((item) => (item ? this.edits.current(item) : null));
      return this.sameLists(items, written);
    }
    if (!isNode(meant)) return (meant || undefined) === (written || undefined);
    const isBody = isStatement(meant) && !(isOld(meant) ? isHeadOfLoop(meant) : meant.type === 'VariableDeclaration');
    if (!isBody) return this.sameLists(this.edits.current(meant), isNode(written) ? [written] : []);
    // The body of an `if` or a loop may have gained braces, and an `else` with nothing in it may be gone.
    const statements = this.flatten([meant]);
    if (!isNode(written)) return statements.length === 0;
    const isBlock = statements.length === 1 && statements[0]!.type === 'BlockStatement';
    return this.sameStatements(statements, written.type === 'BlockStatement' && !isBlock ? written.body : [written]);
  }

  private isCopied(old: t.Node, written: t.Node): boolean {
    if (old.end! - old.start! !== written.end! - written.start!) return false;
    const source = this.edits.sourceOf(old);
    const isSameText = this.text.startsWith(source.text.slice(old.start!, old.end!), written.start!);
    return isSameText && source.changesIn(old as TextRange, rankOf(old)).length === 0;
  }
}

export function withDirectives({ directives, body }: t.BlockStatement | t.Program): t.Node[] {
  return [...directives, ...body];
}

function loneValueOf(node: t.Node): t.Node | undefined {
  return node.type === 'Directive' ? node.value : node.type === 'ExpressionStatement' ? node.expression : undefined;
}

function stringOf(node: t.Node): string | undefined {
  switch (node.type) {
    case 'StringLiteral':
      return node.value;
    case 'DirectiveLiteral':
      return node.extra!.expressionValue as string;
    case 'TemplateElement':
      return node.value.cooked ?? node.value.raw;
    default:
      return undefined;
  }
}
