import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';

export interface Decoded {
  /** Without a byte-order mark. */
  text: string;
  /** The legacy multi-byte encoding in use. Scripts that a page loads inherit it. */
  charset?: string;
  /** The inverse of decoding: unchanged text gives back the same bytes. */
  encode: (text: string) => Uint8Array;
}

const DECLARED_CHARSET = /<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)/i;
// In these, the second byte of a character can look like a backslash.
const MULTI_BYTE = /^(shift[_-]?jis|(x-)?sjis|windows-31j|ms932|big5.*|gb.*|euc-?(jp|kr))$/i;

/** Picks a decoding that loses no byte. Latin-1 is the last resort, since it maps bytes one to one. */
export function decode(bytes: Uint8Array, inheritedCharset?: string): Decoded {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const mark = buffer.toString('hex', 0, 3);
  if (buffer.length % 2 === 0 && /^(fffe|feff)/.test(mark)) return decodeUtf16(buffer, mark.startsWith('feff'));
  if (mark === 'efbbbf') {
    const rest = decodeAs(buffer.subarray(3), isUtf8(buffer) ? 'utf8' : 'latin1');
    return { text: rest.text, encode: (text) => Buffer.concat([buffer.subarray(0, 3), rest.encode(text)]) };
  }
  const charset = DECLARED_CHARSET.exec(buffer.toString('latin1', 0, 1024))?.[1] ?? inheritedCharset;
  const multiByte = charset && MULTI_BYTE.test(charset) ? decodeMultiByte(buffer, charset) : undefined;
  return multiByte ?? decodeAs(buffer, isUtf8(buffer) ? 'utf8' : 'latin1');
}

/** Whether the file holds this ASCII text. Most files of a tree are looked at no further, so it decodes only UTF-16. */
export function hasText(bytes: Uint8Array, text: string): boolean {
  const mayBeUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
  return (mayBeUtf16 ? decode(bytes).text : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)).includes(
    text,
  );
}

function decodeAs(buffer: Buffer, encoding: 'utf8' | 'latin1'): Decoded {
  return { text: buffer.toString(encoding), encode: (text) => Buffer.from(text, encoding) };
}

function decodeUtf16(buffer: Buffer, bigEndian: boolean): Decoded {
  const inFileOrder = (bytes: Buffer): Buffer => (bigEndian ? Buffer.from(bytes).swap16() : bytes);
  return {
    text: inFileOrder(buffer).toString('utf16le', 2),
    encode: (text) => inFileOrder(Buffer.from(`\ufeff${text}`, 'utf16le')),
  };
}

function decodeMultiByte(buffer: Buffer, charset: string): Decoded | undefined {
  // Few pages need its tables, so it stays off the start-up path.
  const codecs = createRequire(import.meta.url)('iconv-lite') as typeof iconv;
  if (!codecs.encodingExists(charset)) return undefined;
  const text = codecs.decode(buffer, charset);
  const encode = (edited: string): Uint8Array => codecs.encode(edited, charset);
  return buffer.equals(encode(text)) ? { text, charset, encode } : undefined;
}
