import type * as t from '@babel/types';
import { forEachChild, parentOf } from '../../../src/analyse/ast.js';
import { parseScript, type ScriptGoal } from '../../../src/analyse/parse.js';
import { type Ref, scan } from '../../../src/analyse/scan.js';
import { isDocument } from '../../../src/disk/paths.js';
import { isScript } from '../../../src/project/page-file.js';
import { attributeValue, type EmbeddedCode, scriptContent, wholeFile } from '../../../src/read/embedded-code.js';
import { attributeOf, type Element, type Markup, parseMarkup, type Span } from '../../../src/read/markup.js';
import { readSourceFile, type SourceFile } from '../../../src/read/source-file.js';
import { type Part, type SpanMap, Splicer } from './splicer.js';

/** A script, a `<script>` or an event handler attribute. The offsets of its nodes count from the start of the file. */
export interface Code extends Span {
  file: DraftFile;
  program: t.Program;
  /** Parents come before their children. */
  nodes: t.Node[];
  refs: Ref[];
  comments: Span[];
  element?: Element;
  /** The name of the handler attribute. */
  event?: string;
  /** False where character references stand between the file's text and the code, whose offsets are then only near. */
  isVerbatim: boolean;
}

const SCRIPT_TYPE = /^(module|(text|application)\/(x-)?(java|ecma|j|live)script[\d.]*)?$/i;
const codes = new WeakMap<t.Node, Code>();

export function codeOf(node: t.Node): Code {
  let top = node;
  while (parentOf(top)) top = parentOf(top)!;
  return codes.get(top)!;
}

export function spanOf(node: t.Node): Span {
  return { start: node.start!, end: node.end! };
}

export function textOfNode(node: t.Node): string {
  return codeOf(node).file.text.slice(node.start!, node.end!);
}

export function holdsCode(element: Element): boolean {
  return element.tag === 'script' && SCRIPT_TYPE.test(attributeOf(element, 'type')?.value.trim() ?? '');
}

/** A file on its way to web-platform-tests. Each rule edits it, and the next one gets it parsed anew. */
export class DraftFile {
  readonly kind: 'document' | 'script' | 'style' | 'data';
  /** The text before any rule, with LF line ends. Empty for data, which is never edited. */
  readonly firstText: string;
  text: string;
  private readonly source: SourceFile | undefined;
  private readonly maps: SpanMap[] = [];
  private splicer: Splicer | undefined;
  private parsed: { markup?: Markup; scripts?: (Code | undefined)[] } = {};

  constructor(
    readonly path: string,
    private readonly firstBytes: Uint8Array,
    charset?: string,
  ) {
    this.kind = isDocument(path) ? 'document' : isScript(path) ? 'script' : /\.css$/i.test(path) ? 'style' : 'data';
    this.source = this.kind === 'data' ? undefined : readSourceFile(path, withLineFeeds(firstBytes), charset);
    this.text = this.firstText = this.source?.text ?? '';
  }

  get charset(): string | undefined {
    return this.source?.charset;
  }

  get bytes(): Uint8Array {
    return this.source?.encode(this.text) ?? this.firstBytes;
  }

  get markup(): Markup | undefined {
    return this.kind === 'document' ? (this.parsed.markup ??= parseMarkup(this.current)) : undefined;
  }

  /** A script with a syntax error is left out, as the browser leaves it out. */
  get scripts(): Code[] {
    return (this.parsed.scripts ??= this.parseScripts()).filter((code) => code !== undefined);
  }

  get brokenScripts(): number {
    const { length } = this.scripts;
    return this.parsed.scripts!.length - length;
  }

  replace(span: Span, parts: Part[], isCut = false): void {
    this.splicer ??= new Splicer(this.text, (offset) =>
      this.literals().some(({ start, end }) => start <= offset && offset < end),
    );
    this.splicer.replace(span, parts, isCut);
  }

  /** Applies the edits so far, and says whether there were any. */
  commit(): boolean {
    if (!this.splicer) return false;
    const { text, map } = this.splicer.apply();
    [this.text, this.splicer, this.parsed] = [text, undefined, {}];
    this.maps.push(map);
    return true;
  }

  discard(): void {
    this.splicer = undefined;
  }

  /** Where a span of `firstText` is now. */
  follow(span: Span): Span {
    return this.maps.reduce((current, map) => map(current), span);
  }

  /** The white space that starts the line of this offset. */
  indentAt(offset: number): string {
    return /^ */.exec(this.text.slice(this.text.lastIndexOf('\n', offset - 1) + 1, offset))![0];
  }

  /** The strings, the pieces of template literals and the regular expressions. */
  literals(): Span[] {
    const isLiteral = ({ type }: t.Node): boolean => /^(StringLiteral|TemplateElement|RegExpLiteral)$/.test(type);
    return this.scripts.flatMap(({ nodes }) => nodes.filter(isLiteral).map(spanOf));
  }

  private get current(): SourceFile {
    return { ...this.source!, text: this.text };
  }

  private parseScripts(): (Code | undefined)[] {
    if (this.kind === 'script') {
      const code = wholeFile(this.current);
      return [this.parse(code, 'classic') ?? this.parse(code, 'module')];
    }
    return (this.markup?.elements ?? []).flatMap((element) => {
      const handlers = element.attributes
        .filter(({ name }) => /^on[a-z]+$/.test(name))
        .map((attribute) => this.parse(attributeValue(this.current, attribute), 'handler', element, attribute.name));
      const goal = attributeOf(element, 'type')?.value === 'module' ? 'module' : 'classic';
      const isInline = holdsCode(element) && !attributeOf(element, 'src', 'href', 'xlink:href');
      return isInline ? [...handlers, this.parse(scriptContent(this.current, element), goal, element)] : handlers;
    });
  }

  private parse(embedded: EmbeddedCode, goal: ScriptGoal, element?: Element, event?: string): Code | undefined {
    const { text } = embedded;
    const parsed = parseScript(text, goal);
    if (!('program' in parsed)) return undefined;
    const { program } = parsed;
    const { refs } = scan(program, { file: this.current, code: embedded, goal, text, ...parsed }, goal !== 'classic');
    const found = this.text.slice(embedded.start, embedded.end).indexOf(text);
    const start = embedded.start + Math.max(0, found);
    const nodes: t.Node[] = [];
    const visit = (node: t.Node): void => {
      nodes.push(Object.assign(node, { start: node.start! + start, end: node.end! + start }));
      forEachChild(node, visit);
    };
    visit(program);
    const comments = parsed.comments.map((comment) => ({ start: comment.start! + start, end: comment.end! + start }));
    const isVerbatim = found >= 0;
    const end = isVerbatim ? start + text.length : embedded.end;
    const code = { file: this, start, end, program, nodes, refs, comments, element, event, isVerbatim };
    codes.set(program, code);
    return code;
  }
}

/** HTML, CSS and JavaScript all read CR and CRLF as LF, in `<pre>` and template literals too. */
function withLineFeeds(bytes: Uint8Array): Uint8Array {
  const isUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
  if (isUtf16 || !bytes.includes(0x0d)) return bytes;
  return Buffer.from(Buffer.from(bytes).toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
}
