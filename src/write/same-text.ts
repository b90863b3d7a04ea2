import { decode } from '../read/encoding.js';

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

/** A checkout may have changed a file's line ends, and it is the same file still. */
export function sameText(a: Uint8Array, b: Uint8Array): boolean {
  return sameBytes(a, b) || plainTextOf(a) === plainTextOf(b);
}

export function plainTextOf(bytes: Uint8Array): string {
  return decode(bytes).text.replaceAll('\r\n', '\n');
}
