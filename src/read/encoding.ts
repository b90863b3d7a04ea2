import { isAscii, isUtf8 } from 'node:buffer';
import { getBOMEncoding, normalizeEncoding } from '@exodus/bytes/encoding-lite.js';
import { createMultibyteDecoder, createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteDecoder, createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { declaredEncoding, type Syntax } from './declared-encoding.js';

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  /** The encoding that the file declares or inherits. Scripts that a page loads inherit it in turn. */
  charset?: string;
  /** The inverse of decoding: unchanged text gives back the same bytes. Throws an `EncodingError` where it cannot. */
  encode: (text: string) => Uint8Array;
}

/** Edited text cannot be saved so that a browser reads it, and the rest of the file, as intended. */
export class EncodingError extends Error {}

const MULTI_BYTE = new Set(['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis']);
/** A file is in one of these only by its byte-order mark, and nothing can be read in `replacement`. */
const NEVER_BY_LABEL = new Set(['utf-16le', 'utf-16be', 'replacement']);
const NOT_ASCII = /[^\0-\x7f]/gu;

/** Decodes as a browser does: by the byte-order mark, else the file's declaration, else the page that loads it. */
export function decode(bytes: Uint8Array, inheritedCharset?: string, syntax?: Syntax): Decoded {
  const buffer = bufferOf(bytes);
  const marked = getBOMEncoding(buffer);
  if (marked === 'utf-8') {
    const { text, encode } = decodeUtf8(buffer.subarray(3));
    return { text, charset: marked, encode: (edited) => Buffer.concat([buffer.subarray(0, 3), encode(edited)]) };
  }
  if (marked) return decodeUtf16(buffer, marked === 'utf-16be');
  const charset = declaredEncoding(buffer, syntax) ?? normalizeEncoding(inheritedCharset ?? '');
  if (!charset || NEVER_BY_LABEL.has(charset)) return decodeUndeclared(buffer);
  return { ...(charset === 'utf-8' ? decodeUtf8(buffer) : decodeLegacy(buffer, charset)), charset };
}

/** Whether the file holds this ASCII text. Most files of a tree are looked at no further, so it decodes only UTF-16. */
export function hasText(bytes: Uint8Array, text: string): boolean {
  const mayBeUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
  return (mayBeUtf16 ? decode(bytes).text : bufferOf(bytes)).includes(text);
}

function bufferOf(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Browsers guess here, and not all alike. Text that is ASCII must stay so, or it would come to depend on the guess. */
function decodeUndeclared(buffer: Buffer): Decoded {
  if (isAscii(buffer)) return decodeBytewise(buffer, 'The file declares no encoding');
  return isUtf8(buffer) ? decodeUtf8(buffer) : decodeLegacy(buffer, 'windows-1252');
}

function decodeUtf8(buffer: Buffer): Decoded {
  if (!isUtf8(buffer)) return decodeBytewise(buffer, 'The file is not valid utf-8');
  return { text: buffer.toString(), encode: (text) => Buffer.from(text) };
}

/** A character for each byte. It keeps any file whole, but cannot spell a character that the file does not have. */
function decodeBytewise(buffer: Buffer, cause: string): Decoded {
  const original = buffer.toString('latin1');
  const encode = (text: string): Uint8Array => {
    const added = Buffer.byteLength(text) === text.length ? [] : [...new Set(text.match(NOT_ASCII))];
    const stranger = added.find((character) => !original.includes(character));
    if (stranger) throw new EncodingError(`${cause}, so the character ${stranger} cannot be added to it.`);
    return Buffer.from(text, 'latin1');
  };
  return { text: original, encode };
}

function decodeUtf16(buffer: Buffer, bigEndian: boolean): Decoded {
  const inFileOrder = (bytes: Buffer): Buffer => (bigEndian ? Buffer.from(bytes).swap16() : bytes);
  const strayByte = buffer.subarray(buffer.length - (buffer.length % 2));
  return {
    text: inFileOrder(buffer.subarray(0, buffer.length - strayByte.length)).toString('utf16le', 2),
    encode: (text) => Buffer.concat([inFileOrder(Buffer.from(`\ufeff${text}`, 'utf16le')), strayByte]),
  };
}

function decodeLegacy(buffer: Buffer, charset: string): Decoded {
  const isMultiByte = MULTI_BYTE.has(charset);
  const original = (isMultiByte ? createMultibyteDecoder : createSinglebyteDecoder)(charset, true)(buffer);
  const tryToEncode = (text: string): Uint8Array | undefined => {
    try {
      return (isMultiByte ? createMultibyteEncoder : createSinglebyteEncoder)(charset)(text);
    } catch {
      return undefined;
    }
  };
  const isLossless = (): boolean => buffer.equals(tryToEncode(original) ?? new Uint8Array());
  // Not so for the others, where the second byte of a character can look like a backslash or a quote.
  if (!isMultiByte && !isLossless()) return decodeBytewise(buffer, `The file is not valid ${charset}`);
  const encode = (text: string): Uint8Array => {
    if (text === original) return buffer;
    if (!isLossless())
      throw new EncodingError(`Some bytes of the file would change if it were saved as ${charset} again.`);
    const bytes = tryToEncode(text);
    if (!bytes) throw new EncodingError(`The new text has a character that ${charset} lacks.`);
    return bytes;
  };
  return { text: original, encode };
}
