import { decode, type Decoded } from '../read/encoding.js';

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

/** A checkout may have changed a file's line ends, and it is the same file still. */
export function sameText(a: Uint8Array, b: Uint8Array): boolean {
  return sameBytes(a, b) || plainTextOf(a) === plainTextOf(b);
}

export function plainTextOf(bytes: Uint8Array): string {
  return byCodeUnit(bytes).text.replaceAll('\r\n', '\n');
}

/** Enough to find and edit ASCII. Unlike a real decoding, it keeps apart and gives back any bytes at all. */
export function byCodeUnit(bytes: Uint8Array): Decoded {
  const buffer = Buffer.from(bytes);
  if (/^(fffe|feff)/.test(buffer.toString('hex', 0, 2))) return decode(bytes);
  return { text: buffer.toString('latin1'), encode: (text) => Buffer.from(text, 'latin1') };
}
