import type * as t from '@babel/types';
import { forEachChild, isWithin, parentOf } from '../../../src/analyse/ast.js';
import { parseScript, type ScriptGoal } from '../../../src/analyse/parse.js';
import { type Ref, scan } from '../../../src/analyse/scan.js';
import { attributeValue, type EmbeddedCode, scriptContent, wholeFile } from '../../../src/read/embedded-code.js';
import { attributeOf, type Element, type Markup, type TextRange } from '../../../src/read/markup.js';
import type { SourceFile } from '../../../src/read/source-file.js';
import { Source } from '../../../src/syntax/source.js';

/** A script, a `<script>` or an event handler attribute. Its span is that of the code in its file. */
export interface ParsedCode extends TextRange {
  embedded: EmbeddedCode;
  goal: ScriptGoal;
  source: Source;
  program: t.Program;
  /** Parents come before their children. */
  nodes: t.Node[];
  refs: Ref[];
  comments: t.Comment[];
  element?: Element;
  /** The name of the handler attribute. */
  event?: string;
}

const SCRIPT_TYPE = /^(module|(text|application)\/(x-)?(java|ecma|j|live)script[\d.]*)?$/i;

export function holdsCode(element: Element): boolean {
  return element.tag === 'script' && SCRIPT_TYPE.test(attributeOf(element, 'type')?.value.trim() ?? '');
}

/** The scripts of a document, or the one that a file is. One with a syntax error is left out, as a browser leaves it out. */
export function parseScripts(file: SourceFile, markup: Markup | undefined): ParsedCode[] {
  if (!markup) return [parse(file, wholeFile(file), 'classic') ?? parse(file, wholeFile(file), 'module') ?? []].flat();
  return markup.elements.flatMap((element) => {
    const handlers = element.attributes
      .filter(({ name }) => /^on[a-z]+$/.test(name))
      .map((attribute) => parse(file, attributeValue(file, attribute), 'handler', element, attribute.name));
    const goal = attributeOf(element, 'type')?.value === 'module' ? 'module' : 'classic';
    const isInline = holdsCode(element) && !attributeOf(element, 'src', 'href', 'xlink:href');
    const own = isInline ? parse(file, scriptContent(file, element), goal, element) : undefined;
    return [...handlers, own].filter((code) => code !== undefined);
  });
}

function parse(
  file: SourceFile,
  embedded: EmbeddedCode,
  goal: ScriptGoal,
  element?: Element,
  event?: string,
): ParsedCode | undefined {
  const { text } = embedded;
  const parsed = parseScript(text, goal);
  if (!('program' in parsed)) return undefined;
  const { program, comments } = parsed;
  const { refs } = scan(program, { file, code: embedded, goal, text, ...parsed }, goal !== 'classic');
  const nodes: t.Node[] = [];
  const visit = (node: t.Node): void => {
    nodes.push(node);
    forEachChild(node, visit);
  };
  visit(program);
  // An attribute's span has its quotes. Behind a character reference, offsets are only near.
  const start = embedded.start + Number(event !== undefined && /["']/.test(file.text[embedded.start] ?? ''));
  const source = new Source(text, program, comments);
  return { start, end: embedded.end, embedded, goal, source, program, nodes, refs, comments, element, event };
}

export function programOf(node: t.Node): t.Node {
  return parentOf(node) ? programOf(parentOf(node)!) : node;
}

/** The outermost nodes that lie within a span of the script. A statement that is one expression gives that. */
export function nodesAt(node: t.Node, span: TextRange): t.Node[] {
  const isWhole = node.type !== 'Program' && node.type !== 'ExpressionStatement';
  if (isWhole && isWithin(node, span as t.Node)) return [node];
  const found: t.Node[] = [];
  forEachChild(node, (child) => {
    if (child.start! < span.end && span.start < child.end!) found.push(...nodesAt(child, span));
  });
  return found;
}
