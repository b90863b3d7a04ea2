import path from 'node:path';
import { digestOf } from '../../disk/digest.js';
import { baselineOf, comparePaths, isDocument, isFile, nameBelow } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import { urlsIn } from '../../find/url-mentions.js';
import type { Warning } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import { byCodeUnit, sameBytes, sameText } from '../../write/same-text.js';
import { originalOf } from './copy-names.js';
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

/** Deletes the copies that rewritten helpers make needless, and points their users back at the helpers. */
export class HandBack {
  readonly changes: PlannedChange[];
  readonly warnings: Warning[];
  private readonly going: Set<string>;
  private readonly reasonsToKeep = new Map<string, string>();

  /**
   * @param rewritten The new bytes of the helpers.
   * @param isBusy Whether the run changes a file for another reason.
   */
  constructor(
    private readonly rewritten: ReadonlyMap<string, Uint8Array>,
    private readonly tree: HelperTree,
    private readonly isBusy: (file: string) => boolean,
  ) {
    const copies = [...new Set([...rewritten.keys()].flatMap((helper) => copiesBehind(helper, tree)))];
    this.going = new Set(copies);
    for (const copy of copies) this.keepIf(copy, this.obstacleTo(copy));
    // A copy that stays makes those that load it differ from their helpers.
    for (let count = -1; count !== this.going.size;) {
      count = this.going.size;
      for (const copy of this.going) this.keepIf(copy, this.differenceOf(copy));
    }
    this.changes = this.planChanges();
    this.warnings = copies.filter((copy) => rewritten.has(originalOf(copy))).map((copy) => this.warningFor(copy));
  }

  private keepIf(copy: string, reason: string | undefined): void {
    if (!reason) return;
    this.going.delete(copy);
    this.reasonsToKeep.set(copy, reason);
  }

  private obstacleTo(copy: string): string | undefined {
    const { tree } = this;
    const loaders = tree.users.of(copy);
    if (!loaders || !tree.canRewrite(copy)) return 'it is read-only, or reached by a link';
    if (tree.isTest(copy) || this.isBusy(copy)) return 'it is in use as more than a copy';
    for (const loader of loaders) {
      const name = nameBelow(path.dirname(copy), loader);
      if (!tree.canRewrite(loader)) return `${name} loads it, and is read-only or reached by a link`;
      if (tree.isTestOfRun(loader) || this.isBusy(loader)) return `${name} loads it, and was not fully migrated`;
      if (this.stillNames(loader, copy)) return `a URL in ${name} may mean this copy or another file`;
    }
    return undefined;
  }

  private stillNames(loader: string, copy: string): boolean {
    const after = this.pointedBack(loader, new Set([copy]));
    return urlsIn(Buffer.from(after)).some((mention) => this.tree.users.meanings(loader, mention).includes(copy));
  }

  private differenceOf(copy: string): string | undefined {
    const helper = originalOf(copy);
    const isSame = sameText(this.pointedBack(copy, this.going), this.rewritten.get(helper) ?? readForSearch(helper));
    return isSame ? undefined : 'its text differs: it was edited, or made for other pages or by an earlier release';
  }

  /** The bytes of `file`, where each URL that can only mean one of `copies` names its helper. */
  private pointedBack(file: string, copies: ReadonlySet<string>, before = readForSearch(file)): Uint8Array {
    const { text, encode } = byCodeUnit(before);
    let result = '';
    let done = 0;
    for (const mention of urlsIn(Buffer.from(text, 'latin1')).filter(({ url }) => originalOf(url) !== url)) {
      const [meaning, another] = this.tree.users.meanings(file, mention);
      if (!meaning || another || !copies.has(meaning)) continue;
      result += originalOf(text.slice(done, mention.end));
      done = mention.end;
    }
    return done === 0 ? before : encode(result + text.slice(done));
  }

  private planChanges(): PlannedChange[] {
    const copies = [...this.going].sort(comparePaths);
    const loaders = new Set(copies.flatMap((copy) => this.tree.users.of(copy) ?? []));
    const staying = [...loaders].filter((file) => !this.going.has(file)).sort(comparePaths);
    // A subtest's name or a console line can quote the URL.
    const baselines = new Set(staying.filter(isDocument).map(baselineOf));
    const rewritable = [...baselines].filter((file) => this.tree.canRewrite(file) && !this.isBusy(file));
    const modifications = [...staying, ...rewritable].flatMap((file) => {
      const before = readForSearch(file);
      const after = this.pointedBack(file, this.going, before);
      return sameBytes(before, after) ? [] : [changeOf(file, before, after)];
    });
    return [...modifications, ...copies.map((copy) => changeOf(copy, readForSearch(copy)))];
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

function changeOf(file: string, before: Uint8Array, after?: Uint8Array): PlannedChange {
  return { action: after ? 'modify' : 'delete', path: file, source: file, sourceDigest: digestOf(before), after };
}
