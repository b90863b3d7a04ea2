import type * as t from '@babel/types';
import { print, type Options } from 'recast';
import { isFunction } from '../analyse/ast.js';
import { reindent, indentAt } from './indentation.js';
import type { Edits } from './edits.js';
import { HOLE, noted, withoutNotes } from './markers.js';
import { hintsOf, isOld, isStatement, mapChildren } from './nodes.js';
import { isMisread, needsParentheses, slotIn, type Slot } from './parentheses.js';
import { isOpenEnded, takesElse } from './statements.js';
import type { Style } from './style.js';

export interface Layout {
  /** The indentation of the line on which the code starts. */
  indent: string;
  /** That of the old line whose place it takes. */
  oldIndent: string;
  isOneLine: boolean;
}

/** Writes what recast is not given, once the indentation of its line is known. */
type Hole = (layout: Layout) => string;

const RECAST_INDENT = 4;
const WIDE: Options = { tabWidth: RECAST_INDENT, wrapColumn: Infinity, reuseWhitespace: false };
const TALL: Options = { ...WIDE, wrapColumn: 0, trailingComma: true };
const HOLE_OR_LINE = new RegExp(`${HOLE}(\\d+)(?:e|s;)|\\n( *)`, 'g');

const MAX_KEPT = 2000;
const printed = new Map<string, string>();

/** With their holes, most assertions are alike, so recast prints each shape once. */
function printSkeleton(skeleton: t.Node, isTall: boolean): string {
  if (isTall) return print(skeleton, TALL).code;
  const key = JSON.stringify(skeleton);
  if (printed.size >= MAX_KEPT) printed.clear();
  return printed.get(key) ?? printed.set(key, print(skeleton, WIDE).code).get(key)!;
}

/**
 * Prints new nodes with recast. Old code and strings are holes in what recast gets, since it would reindent the one and
 * respell the other.
 */
export abstract class Printer {
  /** The functions of the support file that the printed code calls. */
  readonly supports = new Set<string>();

  /** @param numberOf gives a note the number that marks its node in the text */
  constructor(
    protected readonly edits: Edits,
    protected readonly style: Style,
    private readonly numberOf: (note: unknown, node: t.Node) => number,
  ) {}

  /** The bytes of an old node, with the edits inside it. */
  protected abstract oldText(node: t.Node): string;

  expression(node: t.Node, slot: Slot | undefined, layout: Layout): string {
    return this.edits
      .current(node)
      .map((item) => {
        const isLoose = slot !== undefined && needsParentheses(item, slot);
        const text = this.bare(item, isLoose ? undefined : slot, layout);
        const isWrapped = isLoose || (slot?.opens && isMisread(withoutNotes(text.slice(0, 60)), slot));
        return this.withNotes(item, isWrapped ? `(${text})` : text);
      })
      .join(', ');
  }

  /** @param endsBlock nothing follows them that a missing semicolon could join them to */
  statements(nodes: t.Node[], layout: Layout, endsBlock = false): string {
    const texts = nodes
      .flatMap((node) => this.edits.current(node))
      .map((node, index, all) =>
        this.withNotes(node, this.statement(node, layout, endsBlock && index === all.length - 1)),
      );
    if (layout.isOneLine) return texts.join(' ');
    return texts.reduce((all, text, index) => (index === 0 ? text : `${all}\n${text && layout.indent}${text}`), '');
  }

  private statement(node: t.Node, layout: Layout, endsBlock: boolean): string {
    if (node.type === 'EmptyStatement' && !isOld(node)) return this.comment(node, layout);
    if (node.type === 'ExpressionStatement' && !isOld(node))
      return `${this.expression(node.expression, slotIn(node, 'expression', true, undefined), layout)};`;
    if (!isOld(node)) return this.bare(node, undefined, layout);
    const source = this.edits.sourceOf(node).text;
    const text = reindent(this.oldText(node), indentAt(source, node.start!), layout.indent);
    const { isStretch } = hintsOf(node);
    const endsInComment = isStretch && (node as t.BlockStatement).body.at(-1)!.end !== node.end;
    if (endsInComment) return layout.isOneLine ? `${text}\n` : text;
    return isOpenEnded(node, source) && !(isStretch && endsBlock) && !text.endsWith(';') ? `${text};` : text;
  }

  private comment(node: t.Node, { isOneLine }: Layout): string {
    const { comment } = hintsOf(node);
    if (!comment) return '';
    const text = this.style.escape(comment.text);
    if (comment.isBlock) return `/*${text}*/`;
    return isOneLine ? `/*${text.replaceAll('*/', '* /')} */` : `//${text.replaceAll('\n', ' ')}`;
  }

  private withNotes(node: t.Node, text: string): string {
    return hintsOf(node).notes?.reduce<string>((inner, note) => noted(inner, this.numberOf(note, node)), text) ?? text;
  }

  private bare(node: t.Node, slot: Slot | undefined, outer: Layout): string {
    if (isOld(node)) return reindent(this.oldText(node), outer.oldIndent, outer.indent);
    const hints = hintsOf(node);
    if (hints.spelling !== undefined) return hints.spelling;
    if (node.type === 'StringLiteral') return this.style.quote(node.value, hints.isAscii);
    if (node.type === 'TemplateElement') return this.style.templateText(node.value.cooked!);
    if (node.type === 'Identifier') return this.nameOf(node);

    // recast would give each property a line.
    const isOneLine = outer.isOneLine || hints.isOneLine === true || node.type === 'ObjectExpression';
    const holes: Hole[] = [];
    const code = printSkeleton(this.skeleton(node, slot, holes), hints.isTall === true && !isOneLine);
    let { indent } = outer;
    return code.replace(HOLE_OR_LINE, (_, hole: string | undefined, spaces: string) => {
      if (hole !== undefined) return holes[Number(hole)]!({ ...outer, indent, isOneLine });
      if (isOneLine) return ' ';
      indent = outer.indent + this.style.indent.repeat(spaces.length / RECAST_INDENT);
      return `\n${indent}`;
    });
  }

  private nameOf(node: t.Identifier): string {
    if (hintsOf(node).isSupport) this.supports.add(node.name);
    return node.name;
  }

  /** A copy of a new node for recast, with a hole for each part that is not simply more new syntax. */
  private skeleton(node: t.Node, slot: Slot | undefined, holes: Hole[]): t.Node {
    const hole = (write: Hole, kind = 'e'): t.Identifier => ({
      type: 'Identifier',
      name: `${HOLE}${holes.push(write) - 1}${kind}`,
    });
    const statementHole = (nodes: t.Node[], endsBlock: boolean): t.Statement => ({
      type: 'ExpressionStatement',
      expression: hole((layout) => this.statements(nodes, layout, endsBlock), 's'),
    });
    const braced = (nodes: t.Node[]): t.Node => ({
      type: 'BlockStatement',
      directives: [],
      body: nodes.some((inner) => this.edits.current(inner).length > 0) ? [statementHole(nodes, true)] : [],
    });
    if (node.type === 'BlockStatement') return braced(node.body);
    let count = 0;
    return mapChildren(node, (child, key) => {
      if (child.type === 'BlockStatement' && (isFunction(node) || !isOld(child))) {
        const isPlain = !isOld(child) && !hintsOf(child).isOneLine;
        return isPlain || !isFunction(node)
          ? braced(child.body)
          : hole((layout) => this.bare(child, undefined, layout));
      }
      if (isStatement(child) && key !== 'init' && key !== 'left') {
        const isOldBlock = child.type === 'BlockStatement' && child.body.length > 0 && !hintsOf(child).isStretch;
        if (isOldBlock && this.edits.current(child)[0] === child) return braced([this.edits.contentsOf(child)]);
        const [only, another] = this.edits.current(child);
        const isSingle = only && !another && !only.type.endsWith('Declaration') && !hintsOf(only).isStretch;
        return isSingle && !takesElse(only) ? statementHole([child], false) : braced([child]);
      }
      const inner = slotIn(node, key, count++ === 0, slot);
      const { notes, isTall } = hintsOf(child);
      if (child.type === 'Identifier' && !isOld(child) && !notes)
        return { type: 'Identifier', name: this.nameOf(child) };
      const isApart =
        isOld(child) || notes || isTall || /^(StringLiteral|TemplateElement|ObjectExpression)$/.test(child.type);
      if (isApart || needsParentheses(child, inner)) return hole((layout) => this.expression(child, inner, layout));
      return this.skeleton(child, inner, holes);
    });
  }
}
