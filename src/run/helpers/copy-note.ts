// A copy with another text than a page needs is, as a rule, from an earlier release, and the page gets a new one.
// Where pages of the same release disagree, the copy ends with a note, so that no later run makes a second:
//
//     /* Other pages need another text of this helper (web-test-transformer 3fa9c2d1). */

import { digestOf } from '../../disk/digest.js';
import { isDocument } from '../../disk/paths.js';
import { byCodeUnit, plainTextOf, sameBytes, sameText } from '../../write/same-text.js';
import { withoutCopyNames } from './copy-names.js';

const WORDS = 'Other pages need another text of this helper';
const NOTE = new RegExp(
  String.raw`(?:\r?\n/\*|<!--) ${WORDS} \(web-test-transformer ([\da-f ]+)\)\. (?:\*/(?:\r?\n)?|-->)$`,
);

/** Names a migrated text of a helper, whatever its line ends and whichever copies it loads. */
export function versionIdOf(bytes: Uint8Array): string {
  return digestOf(Buffer.from(withoutCopyNames(plainTextOf(withoutNote(bytes))))).slice(0, 8);
}

/** The ids of the versions that the note of this copy names. */
export function rivalsNotedIn(bytes: Uint8Array): string[] {
  return NOTE.exec(byCodeUnit(bytes).text)?.[1]?.split(' ') ?? [];
}

export function withNote(copy: string, bytes: Uint8Array, rivals: string[]): Uint8Array {
  if (rivals.length === 0) return bytes;
  const { text, encode } = byCodeUnit(bytes);
  const words = `${WORDS} (web-test-transformer ${rivals.join(' ')}).`;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  // In a document a line break would be text of the body.
  return encode(text + (isDocument(copy) ? `<!-- ${words} -->` : `${lineEnd}/* ${words} */${lineEnd}`));
}

export function withoutNote(bytes: Uint8Array): Uint8Array {
  const { text, encode } = byCodeUnit(bytes);
  return text.includes(WORDS) ? encode(text.replace(NOTE, '')) : bytes;
}

export function sameApartFromNote(a: Uint8Array, b: Uint8Array): boolean {
  return sameBytes(a, b) || sameText(withoutNote(a), withoutNote(b));
}
