import type * as t from '@babel/types';
import { isDocument } from '../../../src/disk/paths.js';
import { isScript } from '../../../src/project/page-file.js';
import { type Markup, parseMarkup, type TextRange } from '../../../src/read/markup.js';
import { readSourceFile, type SourceFile } from '../../../src/read/source-file.js';
import { Edits } from '../../../src/syntax/edits.js';
import { rejectMarkers } from '../../../src/syntax/markers.js';
import { type ParsedCode, parseScripts, programOf } from './code.js';
import { rewrite, type TextEdit } from './rewrite.js';

export interface ExportCode extends ParsedCode {
  file: DraftFile;
  /** One for all the scripts of a file, so that code can move between them. */
  edits: Edits;
}

const codes = new WeakMap<t.Node, ExportCode>();

export function codeOf(node: t.Node): ExportCode {
  return codes.get(programOf(node))!;
}

/** Where a node or a comment is in its file. */
export function spanOf(node: t.Node | t.Comment, code = codeOf(node as t.Node)): TextRange {
  return { start: code.start + node.start!, end: code.start + node.end! };
}

export function textOfNode(node: t.Node): string {
  return codeOf(node).source.text.slice(node.start!, node.end!);
}

/** A file on its way to web-platform-tests. Each rule edits it, and the next one gets it parsed anew. */
export class DraftFile {
  readonly kind: 'document' | 'script' | 'style' | 'data';
  /** The text before any rule, with LF line ends. Empty for data, which is never edited. */
  readonly firstText: string;
  text: string;
  private readonly source: SourceFile | undefined;
  private readonly tracked: TextRange[] = [];
  private current: { textEdits: TextEdit[]; markup?: Markup; scripts?: ExportCode[] } = { textEdits: [] };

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
    return this.kind === 'document'
      ? (this.current.markup ??= parseMarkup({ ...this.source!, text: this.text }))
      : undefined;
  }

  get scripts(): ExportCode[] {
    if (this.kind === 'style' || this.kind === 'data') return [];
    if (this.current.scripts) return this.current.scripts;
    const edits = new Edits();
    return (this.current.scripts = parseScripts({ ...this.source!, text: this.text }, this.markup).map((parsed) => {
      const code = { ...parsed, file: this, edits };
      edits.addSource(code.source);
      codes.set(code.program, code);
      return code;
    }));
  }

  get comments(): TextRange[] {
    return this.scripts.flatMap((code) => code.comments.map((comment) => spanOf(comment, code)));
  }

  /** The strings, the pieces of template literals and the regular expressions. */
  get literals(): TextRange[] {
    const isLiteral = ({ type }: t.Node): boolean => /^(StringLiteral|TemplateElement|RegExpLiteral)$/.test(type);
    return this.scripts.flatMap((code) => code.nodes.filter(isLiteral).map((node) => spanOf(node, code)));
  }

  /** For markup, URLs and white space. Code is changed through the `edits` of its script. */
  replace({ start, end }: TextRange, text: string): void {
    this.current.textEdits.push({ start, end, text });
  }

  /** Returns a span that follows this code through all later edits. It is empty once the code is gone. */
  track({ start, end }: TextRange): TextRange {
    this.tracked.push({ start, end });
    return this.tracked.at(-1)!;
  }

  /** Applies the edits so far, and says whether there were any. */
  commit(): boolean {
    const { textEdits, scripts = [] } = this.current;
    if (textEdits.length === 0 && !scripts.some(({ source }) => source.isEdited)) return false;
    rejectMarkers(this);
    this.text = rewrite(this.text, textEdits, scripts, this.tracked);
    this.discard();
    return true;
  }

  discard(): void {
    this.current = { textEdits: [] };
  }
}

/** HTML, CSS and JavaScript all read CR and CRLF as LF, in `<pre>` and template literals too. */
function withLineFeeds(bytes: Uint8Array): Uint8Array {
  const isUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
  if (isUtf16 || !bytes.includes(0x0d)) return bytes;
  return Buffer.from(Buffer.from(bytes).toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
}
