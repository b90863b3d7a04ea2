import { declineAt } from '../model/declined.js';
import { MAX_FILE_BYTES } from '../model/limits.js';
import { syntaxOf } from './declared-encoding.js';
import { decode, EncodingError } from './encoding.js';

export interface SourceFile {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Uniform line ends appear as `\n`. Mixed ones are left as they are. */
  readonly text: string;
  readonly charset?: string;
  /** That of the document that loads it, which counts where the file does not say. */
  readonly inheritedCharset?: string;
  /** Declines the page where the bytes that were not edited cannot be kept. */
  readonly encode: (text: string) => Uint8Array;
}

export function readSourceFile(path: string, bytes: Uint8Array, inheritedCharset?: string): SourceFile {
  const decoded = decode(bytes, inheritedCharset, syntaxOf(path));
  const lineEnd = uniformLineEnd(decoded.text);
  const text = lineEnd === '\n' ? decoded.text : decoded.text.replaceAll(lineEnd, '\n');
  const encode = (edited: string): Uint8Array => {
    try {
      return decoded.encode(lineEnd === '\n' ? edited : edited.replaceAll('\n', lineEnd));
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      return declineAt({ path, text }, Math.max(0, text.indexOf('\ufffd')), 'unsupported-encoding', error.message);
    }
  };
  return { path, bytes, text, charset: decoded.charset, inheritedCharset, encode };
}

/** Declines a file that is not worth parsing. */
export function requireOrdinaryText(file: SourceFile): void {
  const start = { path: file.path, text: '' };
  if (file.bytes.length > MAX_FILE_BYTES)
    declineAt(start, 0, 'too-large', `The file is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB.`);
  // Parser tests hold a few control characters on purpose.
  const sample = file.text.slice(0, 4096);
  // eslint-disable-next-line no-control-regex
  const controls = sample.match(/[\0-\x08\x0e-\x1a]/g)?.length ?? 0;
  if (controls > sample.length / 20) declineAt(start, 0, 'not-text', 'The file is not text.');
}

function uniformLineEnd(text: string): string {
  if (!text.includes('\r')) return '\n';
  if (!text.includes('\n')) return '\r';
  return /(?<!\r)\n/.test(text) ? '\n' : '\r\n';
}
