import path from 'node:path';
import { parse } from '@babel/parser';
import jscodeshift, { type Parser } from 'jscodeshift';
import { print } from 'recast';
import { declineAt } from '../model/declined.js';
import { messageOf } from '../model/errors.js';
import type { Warning } from '../model/migration.js';
import { syntaxOf } from '../read/declared-encoding.js';
import { attributeValue, type EmbeddedCode, scriptContent, wholeFile } from '../read/embedded-code.js';
import { attributeOf, parseMarkup, urlAttributeOf } from '../read/markup.js';
import { requireOrdinaryText, type SourceFile } from '../read/source-file.js';
import type { UserTransform } from './load.js';

export interface TransformedFile {
  original: SourceFile;
  text: string;
  bytes: Uint8Array;
  /** What the transforms passed to `api.report`. */
  warnings: Warning[];
}

/** The nodes of jscodeshift's default parser. That one reads all code as a module, which most old tests are not. */
const SLOPPY_PARSER: Parser = {
  parse: (source) =>
    parse(source, { sourceType: 'unambiguous', allowReturnOutsideFunction: true, tokens: true, plugins: ['estree'] }),
};

/** Runs the transforms on a script, or on each script and handler of a document. Throws `Declined`. */
export async function transformFile(file: SourceFile, transforms: UserTransform[]): Promise<TransformedFile> {
  requireOrdinaryText(file);
  const warnings: Warning[] = [];
  const parts: string[] = [];
  let copied = 0;
  for (const script of scriptsOf(file)) {
    let code = script.text;
    for (const transform of transforms) {
      const name = path.basename(transform.file);
      const report = (message: string): void =>
        void warnings.push({ code: 'transform-report', file: file.path, message: `${name}: ${message}` });
      try {
        code = await transformCode(code, file.path, transform, report);
      } catch (error) {
        declineAt(file, script.start, 'transform-error', `${name} failed on this script: ${messageOf(error)}`);
      }
    }
    if (code === script.text) continue;
    parts.push(file.text.slice(copied, script.start), script.embed(code));
    copied = script.end;
  }
  const text = parts.join('') + file.text.slice(copied);
  return { original: file, text, bytes: parts.length > 0 ? file.encode(text) : file.bytes, warnings };
}

function scriptsOf(file: SourceFile): EmbeddedCode[] {
  if (syntaxOf(file.path) === 'plain') return [wholeFile(file)];
  return parseMarkup(file).elements.flatMap((element) => {
    const handlers = element.attributes.filter(({ name }) => /^on[a-z]+$/.test(name));
    const isCode = /^\s*(module|.*(java|ecma|j)script.*)?\s*$/i.test(attributeOf(element, 'type')?.value ?? '');
    const isInline = element.tag === 'script' && element.closed && isCode && !urlAttributeOf(element);
    return [
      ...handlers.map((handler) => attributeValue(file, handler)),
      ...(isInline ? [scriptContent(file, element)] : []),
    ];
  });
}

async function transformCode(
  source: string,
  file: string,
  { run, parser }: UserTransform,
  report: (message: string) => void,
): Promise<string> {
  // Some tests hold a syntax error on purpose. The migration judges those.
  if (source.trim() === '' || syntaxErrorIn(source)) return source;
  const j = jscodeshift.withParser(parser ?? SLOPPY_PARSER);
  const printed: unknown = await run({ path: file, source }, { j, jscodeshift: j, stats: () => {}, report }, {});
  if (!printed || printed === source) return source;
  if (typeof printed !== 'string') throw new Error('It must return the code as a string, as toSource() does.');
  // Printing alone can change white space.
  if (printed === print(j(source).get().node).code) return source;
  const fault = syntaxErrorIn(printed);
  if (fault) throw new Error(`What it returned does not parse: ${fault}`);
  if (syntaxOf(file) === 'html' && /<\/script/i.test(printed) && !/<\/script/i.test(source))
    throw new Error('What it returned would end the <script> early.');
  // recast ends lines as the platform does, and the file's own line ends are put back later.
  return source.includes('\r') ? printed : printed.replaceAll('\r\n', '\n');
}

function syntaxErrorIn(source: string): string | undefined {
  try {
    SLOPPY_PARSER.parse(source);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
