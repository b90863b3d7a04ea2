import path from 'node:path';
import { digestOf } from '../../disk/digest.js';
import { baselineOf, comparePaths, isDocument, isFile, nameBelow } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import { urlsIn } from '../../find/url-mentions.js';
import type { Warning } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import { byCodeUnit, sameBytes } from '../../write/same-text.js';
import { originalOf } from './copy-names.js';
import { sameApartFromNote, withoutNote } from './copy-note.js';
import type { HelperTree } from './tree.js';

/** The copies that may go once `helper` is rewritten: its own, and those that exist only to load them. */
export function copiesBehind(helper: string, tree: HelperTree): string[] {
  const copies = new Set(tree.copies.of(helper));
  for (const copy of copies) {
    for (const loader of tree.users.of(copy) ?? []) {
      const original = originalOf(loader);
      if (original !== loader && isFile(original) && !tree.isTest(original)) copies.add(loader);
    }
  }
  return [...copies];
}

/** The files that may change along with `helper`. */
export function filesBehind(helper: string, tree: HelperTree): string[] {
  return copiesBehind(helper, tree).flatMap((copy) => [copy, originalOf(copy), ...(tree.users.of(copy) ?? [])]);
}

/** Whether the pages of `copy` are sure to be pointed back, whatever else the run changes. */
export function canHandBackAlone(copy: string, tree: HelperTree): boolean {
  const isLonePage = (file: string): boolean => isDocument(file) && tree.users.of(file)?.length === 0;
  return !obstacleTo(copy, tree, () => false) && tree.users.of(copy)!.every(isLonePage);
}

/** Deletes the copies that rewritten helpers make needless, and points their users back at the helpers. */
export class HandBack {
  readonly changes: PlannedChange[];
  readonly warnings: Warning[];
  private readonly going: Set<string>;
  private readonly reasonsToKeep = new Map<string, string>();

  /**
   * @param rewritten The new bytes of the helpers.
   * @param swappedCopyOf The copy, if any, that gets those bytes instead. The helper then gets the copy's.
   * @param isBusy Whether the run changes a file for another reason, or points pages at it.
   */
  constructor(
    private readonly rewritten: ReadonlyMap<string, Uint8Array>,
    private readonly swappedCopyOf: (helper: string) => string | undefined,
    private readonly tree: HelperTree,
    private readonly isBusy: (file: string) => boolean,
  ) {
    const copies = [...new Set([...rewritten.keys()].flatMap((helper) => copiesBehind(helper, tree)))];
    this.going = new Set(copies);
    const deletable = copies.filter((copy) => !this.isSwapped(copy));
    for (const copy of deletable)
      this.keepIf(
        copy,
        obstacleTo(copy, tree, (file) => isBusy(file) && !this.isSwapped(file)),
      );
    // A copy that stays makes those that load it differ from their helpers.
    for (let count = -1; count !== this.going.size;) {
      count = this.going.size;
      for (const copy of deletable) if (this.going.has(copy)) this.keepIf(copy, this.differenceOf(copy));
    }
    this.changes = this.planChanges();
    this.warnings = deletable.filter((copy) => rewritten.has(originalOf(copy))).map((copy) => this.warningFor(copy));
  }

  private isSwapped(copy: string): boolean {
    return this.swappedCopyOf(originalOf(copy)) === copy;
  }

  private keepIf(copy: string, reason: string | undefined): void {
    if (!reason) return;
    this.going.delete(copy);
    this.reasonsToKeep.set(copy, reason);
  }

  private differenceOf(copy: string): string | undefined {
    const helper = originalOf(copy);
    const isSame = sameApartFromNote(
      pointedBack(copy, this.going, this.tree),
      this.rewritten.get(helper) ?? readForSearch(helper),
    );
    return isSame ? undefined : 'its text differs: it was edited, or made for other pages or by an earlier release';
  }

  private planChanges(): PlannedChange[] {
    const copies = [...this.going].sort(comparePaths);
    const loaders = new Set(copies.flatMap((copy) => this.tree.users.of(copy) ?? []));
    const staying = [...loaders].filter((file) => !this.going.has(file)).sort(comparePaths);
    // A subtest's name or a console line can quote the URL.
    const baselines = new Set(staying.filter(isDocument).map(baselineOf));
    const rewritable = [...baselines].filter((file) => this.tree.canRewrite(file) && !this.isBusy(file));
    // A copy's note is about the pages of the original, and none is left.
    const settled = [...this.reasonsToKeep.keys()].filter(
      (copy) => this.rewritten.has(originalOf(copy)) && this.tree.canRewrite(copy),
    );
    const modifications = [...new Set([...staying, ...rewritable, ...settled])].flatMap((file) => {
      const before = readForSearch(file);
      const after = pointedBack(file, this.going, this.tree, settled.includes(file) ? withoutNote(before) : before);
      return sameBytes(before, after) ? [] : [changeOf(file, before, after)];
    });
    return [...modifications, ...copies.flatMap((copy) => this.changesTo(copy))];
  }

  private changesTo(copy: string): PlannedChange[] {
    const [helper, before] = [originalOf(copy), readForSearch(copy)];
    if (!this.isSwapped(copy)) return [changeOf(copy, before)];
    return [
      changeOf(helper, readForSearch(helper), pointedBack(copy, this.going, this.tree, withoutNote(before))),
      changeOf(copy, before, this.rewritten.get(helper)),
    ];
  }

  private warningFor(copy: string): Warning {
    const helper = originalOf(copy);
    const reason = this.reasonsToKeep.get(copy);
    const message = reason
      ? `${path.basename(helper)} is now migrated too. This copy stays, with the pages that load it, because ${reason}.`
      : `No page needs the old text any more, so ${path.basename(copy)} goes, and its pages load this helper again.`;
    return reason
      ? { code: 'helper-copy-kept', file: copy, message }
      : { code: 'helper-restored', file: helper, message };
  }
}

function obstacleTo(copy: string, tree: HelperTree, isBusy: (file: string) => boolean): string | undefined {
  const loaders = tree.users.of(copy);
  if (!loaders || !tree.canRewrite(copy)) return 'it is read-only, or reached by a link';
  if (tree.isTest(copy) || isBusy(copy)) return 'it is a test, or this run needs it';
  for (const loader of loaders) {
    const name = nameBelow(path.dirname(copy), loader);
    if (!tree.canRewrite(loader)) return `${name} loads it, and is read-only or reached by a link`;
    if (tree.isTestOfRun(loader) || isBusy(loader)) return `${name} loads it, and was not fully migrated`;
    if (stillNames(loader, copy, tree)) return `a URL in ${name} may mean this copy or another file`;
  }
  return undefined;
}

function stillNames(loader: string, copy: string, tree: HelperTree): boolean {
  const after = pointedBack(loader, new Set([copy]), tree);
  return urlsIn(Buffer.from(after)).some((mention) => tree.users.meanings(loader, mention).includes(copy));
}

/** The bytes of `file`, where each URL that can only mean one of `copies` names its helper. */
function pointedBack(
  file: string,
  copies: ReadonlySet<string>,
  tree: HelperTree,
  before: Uint8Array = readForSearch(file),
): Uint8Array {
  const { text, encode } = byCodeUnit(before);
  let result = '';
  let done = 0;
  for (const mention of urlsIn(Buffer.from(text, 'latin1')).filter(({ url }) => originalOf(url) !== url)) {
    const [meaning, another] = tree.users.meanings(file, mention);
    if (!meaning || another || !copies.has(meaning)) continue;
    result += originalOf(text.slice(done, mention.end));
    done = mention.end;
  }
  return done === 0 ? before : encode(result + text.slice(done));
}

function changeOf(file: string, before: Uint8Array, after?: Uint8Array): PlannedChange {
  return { action: after ? 'modify' : 'delete', path: file, source: file, sourceDigest: digestOf(before), after };
}
