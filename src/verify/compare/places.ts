import { type DefaultTreeAdapterMap, parse } from 'parse5';
import { isDocument } from '../../disk/paths.js';
import { append } from '../../model/collections.js';
import type { Span } from '../../model/ledger.js';
import type { Frame } from './observation.js';

/** Where the code of an event handler attribute is, and the end of its tag. */
interface Handler {
  value: Span;
  tagEnd: { line: number; column: number };
}

interface Source {
  lines: string[];
  handlers: Handler[];
}

/** Finds the things whose spans hold a frame. A frame is not always where its code is in the file. */
export class PlaceIndex<T> {
  private readonly byLine = new Map<string, { span: Span; item: T }[]>();
  private readonly sources = new Map<string, Source>();

  constructor(
    entries: [Span, T][],
    private readonly readText: (file: string) => string,
  ) {
    const used = entries.map(([span, item]) => ({ span: this.asReported(span), item }));
    for (const entry of used) {
      for (let line = entry.span.line; line <= entry.span.endLine; line++) {
        append(this.byLine, `${line} ${entry.span.file}`, entry);
      }
    }
  }

  at(frame: Frame): T[] {
    const onLine = this.byLine.get(`${frame.line} ${frame.file}`) ?? [];
    const exact = onLine.filter(({ span }) => holds(span, frame));
    return (exact.length > 0 || !this.mayDrift(frame) ? exact : onLine).map(({ item }) => item);
  }

  /** A browser may decode a line otherwise than the migration did, and an XML parser counts columns its own way. */
  private mayDrift({ file, line }: Frame): boolean {
    const isXml = isDocument(file) && !/\.html?$/i.test(file);
    return isXml || /[^\0-\x7f]/.test(this.sourceOf(file).lines[line - 1] ?? '');
  }

  /** Blink counts the code of a handler attribute from the end of its tag. */
  private asReported(span: Span): Span {
    const handler = this.sourceOf(span.file).handlers.find(({ value }) => holds(value, span));
    if (!handler) return span;
    const { value, tagEnd } = handler;
    const shifted = (line: number, column: number): number =>
      line === value.line ? tagEnd.column + column - value.column : column;
    const lines = tagEnd.line - value.line;
    // A character reference makes the code shorter than its text.
    const hasReference = this.sourceOf(span.file).lines[span.line - 1]?.includes('&');
    return {
      file: span.file,
      line: span.line + lines,
      column: hasReference ? 1 : shifted(span.line, span.column),
      endLine: span.endLine + lines,
      endColumn: shifted(span.endLine, span.endColumn),
    };
  }

  private sourceOf(file: string): Source {
    let source = this.sources.get(file);
    if (!source) {
      const text = this.readText(file);
      const handlers = isDocument(file) && /\son\w+\s*=\s*["'\w]/i.test(text) ? handlersIn(file, text) : [];
      this.sources.set(file, (source = { lines: text.split(/\r\n?|\n/), handlers }));
    }
    return source;
  }
}

function holds(span: Span, { line, column }: Frame): boolean {
  const isAfterStart = line > span.line || (line === span.line && column >= span.column);
  return isAfterStart && (line < span.endLine || (line === span.endLine && column < span.endColumn));
}

function handlersIn(file: string, text: string): Handler[] {
  const handlers: Handler[] = [];
  const nodes: DefaultTreeAdapterMap['node'][] = [parse(text, { sourceCodeLocationInfo: true })];
  for (const node of nodes) {
    if ('childNodes' in node) node.childNodes.forEach((child) => nodes.push(child));
    const { attrs = {}, startTag } = ('tagName' in node && node.sourceCodeLocation) || {};
    for (const [name, at] of Object.entries(attrs)) {
      if (!startTag || !name.startsWith('on')) continue;
      const column = at.startCol + (/^[^=]*=\s*["']?/.exec(text.slice(at.startOffset, at.endOffset))?.[0].length ?? 0);
      handlers.push({
        value: { file, line: at.startLine, column, endLine: at.endLine, endColumn: at.endCol },
        tagEnd: { line: startTag.endLine, column: startTag.endCol },
      });
    }
  }
  return handlers;
}
