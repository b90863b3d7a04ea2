import path from 'node:path';
import { namesIn } from '../../disk/listing.js';
import { withoutExtension } from '../../disk/paths.js';
import { COPY_MARK } from '../../find/helper-users.js';
import { groupBy } from '../../model/collections.js';

/** A copy has a number only where the plain name was taken, as by the copy of an earlier release. */
const SUFFIX = String.raw`${COPY_MARK}(?:-\d+)?`;
const SUFFIX_OF_NAME = new RegExp(String.raw`(?<=[^/\\])${SUFFIX}(?=\.\w+$)`);
const SUFFIXES_IN_TEXT = new RegExp(String.raw`${SUFFIX}(?=\.\w)`, 'g');

export function copyNameOf(helper: string, number = 1): string {
  return `${withoutExtension(helper)}${COPY_MARK}${number > 1 ? `-${number}` : ''}${path.extname(helper)}`;
}

/** The name for a new copy of `helper`. */
export function freeCopyName(helper: string, isTaken: (file: string) => boolean): string {
  for (let number = 1; ; number++) {
    const name = copyNameOf(helper, number);
    if (!isTaken(name)) return name;
  }
}

/** The path or URL of the helper that `name` is a copy of, going by the name alone. Otherwise `name`. */
export function originalOf(name: string): string {
  return name.replace(SUFFIX_OF_NAME, '');
}

export function withoutCopyNames(text: string): string {
  return text.replace(SUFFIXES_IN_TEXT, '');
}

/** The copies that earlier runs left. Each folder is listed once. */
export class EarlierCopies {
  private readonly folders = new Map<string, Map<string, string[]>>();

  /** The unnumbered one comes first. */
  of(helper: string): string[] {
    const folder = path.dirname(helper);
    let copies = this.folders.get(folder);
    if (!copies) this.folders.set(folder, (copies = groupBy(copiesIn(folder), originalOf)));
    return copies.get(helper) ?? [];
  }
}

function copiesIn(folder: string): string[] {
  return namesIn(folder)
    .filter((name) => SUFFIX_OF_NAME.test(name))
    .sort((a, b) => a.length - b.length)
    .map((name) => path.join(folder, name));
}
