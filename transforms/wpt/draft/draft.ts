import path from 'node:path';
import type * as t from '@babel/types';
import { PageFile } from '../../../src/project/page-file.js';
import { type TextRange, urlAttributeOf } from '../../../src/read/markup.js';
import { TreeUrls } from '../../../src/read/urls.js';
import { type ExportCode, DraftFile } from './file.js';
import { Blocked, type Finding } from './findings.js';

export type ExportRule = (draft: ExportDraft) => void;

/** A URL in the text of a file. */
export interface Link extends TextRange {
  from: DraftFile;
  /** A file that comes along, or the URL of one that web-platform-tests has. */
  to: DraftFile | string;
  /** The file that a relative URL starts from. */
  base: DraftFile;
}

/** A file name after a quote, a bracket, an `=`, or the comma of a srcset. Between quotes it may have spaces. */
const URL_IN_TEXT =
  /(?<=["'`])[\p{L}\w.%~+@/-][\p{L}\w.%~+@/ -]{0,255}\.\w{2,5}(?=[?#"'`])|(?<=["'`(=]|, )[\p{L}\w.%~+@/-]{1,256}\.\w{2,5}(?=[?#"'`)\s>,\\])/gu;
const STOCK_FILES: [RegExp, string][] = [
  [/(?:^|\/)(testharness(?:report)?\.js|testdriver(?:-vendor|-actions)?\.js)$/, '/resources/'],
  [/^\/common\/(gc\.js)$/, '/common/'],
  [/(?:^|\/)(Ahem\.ttf)$|^\/fonts\/(ahem\.css)$/, '/fonts/'],
];

/** A migrated page and the files that it needs, as the rules have left them so far. */
export class ExportDraft {
  readonly page: DraftFile;
  readonly findings: Finding[] = [];
  /** What the page told a person to do, in code that only ran outside a test shell. */
  readonly instructions: string[] = [];
  /** Scripts that the page has to load after the harness. */
  readonly addedScripts = new Set<string>();
  private readonly urls: TreeUrls;
  private readonly opened = new Map<string, DraftFile | undefined>();
  private graph: { links: Link[]; realms: Map<DraftFile, DraftFile> } | undefined;

  /** @param alsoNeeded files that the page asks for by URLs that it puts together as it runs */
  constructor(
    page: string,
    readonly root: string,
    private readonly read: (file: string) => Uint8Array | undefined,
    readonly alsoNeeded: string[] = [],
  ) {
    this.urls = new TreeUrls(root);
    this.page = new DraftFile(page, read(page)!);
    this.opened.set(page, this.page);
  }

  /** The page first. */
  get files(): DraftFile[] {
    return [...this.explore().realms.keys()];
  }

  get links(): Link[] {
    return this.explore().links;
  }

  get scripts(): ExportCode[] {
    return this.files.flatMap((file) => file.scripts);
  }

  get nodes(): t.Node[] {
    return this.scripts.flatMap((code) => code.nodes);
  }

  /** The scripts that the page's own tags hold or load, and its handlers, in the order of the page. */
  get pageScripts(): ExportCode[] {
    const linked = this.page.markup!.elements.flatMap((element) => {
      const url = element.tag === 'script' ? urlAttributeOf(element) : undefined;
      const { to } = (url && this.linkIn(this.page, url)) ?? {};
      return to instanceof DraftFile ? to.scripts.map((code) => ({ at: element.start, code })) : [];
    });
    const all = [...this.page.scripts.map((code) => ({ at: code.start, code })), ...linked];
    return [...new Set(all.sort((a, b) => a.at - b.at).map(({ code }) => code))];
  }

  get usesTestdriver(): boolean {
    return this.addedScripts.has(TESTDRIVER[0]) || this.links.some(({ to }) => to === TESTDRIVER[0]);
  }

  /** The nodes of the files whose text matches, which spares parsing the others. */
  nodesWhere(pattern: RegExp): t.Node[] {
    return this.files
      .filter(({ text }) => pattern.test(text))
      .flatMap(({ scripts }) => scripts.flatMap((code) => code.nodes));
  }

  linkIn(file: DraftFile, span: TextRange): Link | undefined {
    return this.links.find(({ from, start }) => from === file && span.start <= start && start < span.end);
  }

  /** The document or the worker script in whose global scope a file runs. */
  realmOf(file: DraftFile): DraftFile {
    return this.explore().realms.get(file)!;
  }

  /** Has the page load a script of our own from `resources/`. */
  addScript(name: string, text: string): void {
    const file = path.join(path.dirname(this.page.path), 'resources', name);
    this.opened.set(file, new DraftFile(file, Buffer.from(text)));
    this.addedScripts.add(`resources/${name}`);
  }

  apply(rule: ExportRule): void {
    try {
      rule(this);
      this.commit();
    } catch (error) {
      if (!(error instanceof Blocked)) throw error;
      this.findings.push(error.finding);
      for (const file of this.opened.values()) file?.discard();
    }
  }

  commit(): void {
    for (const file of this.opened.values()) if (file?.commit()) this.graph = undefined;
  }

  private explore(): NonNullable<ExportDraft['graph']> {
    if (this.graph) return this.graph;
    const links: Link[] = [];
    const realms = new Map([[this.page, this.page]]);
    for (const file of this.alsoNeeded.flatMap((each) => this.open(each) ?? []))
      realms.set(file, file.kind === 'document' ? file : this.page);
    for (const [from, realm] of realms) {
      for (const link of this.linksFrom(from, realm)) {
        links.push(link);
        if (typeof link.to === 'string' || realms.has(link.to)) continue;
        const isWorker = /Worker\(\s*.$/.test(from.text.slice(Math.max(0, link.start - 20), link.start));
        realms.set(link.to, link.to.kind === 'document' || isWorker ? link.to : realm);
      }
    }
    return (this.graph = { links, realms });
  }

  private linksFrom(from: DraftFile, realm: DraftFile): Link[] {
    // A script's URLs start from its page, unless it is a module or a worker.
    const bases = from.kind === 'script' ? [realm, from] : [from];
    const uncommented = new PageFile(from.path, from.text);
    return [...from.text.matchAll(URL_IN_TEXT)].flatMap(({ 0: url, index }): Link[] => {
      const span = { from, start: index, end: index + url.length };
      const stock = stockUrlOf(url);
      const found = stock
        ? [{ ...span, to: stock, base: from }]
        : bases.flatMap((base) => {
            const to = this.open(this.urls.resolve(url, base.path));
            return to ? [{ ...span, to, base }] : [];
          });
      return found.length > 0 && uncommented.code.startsWith(url, index) ? found.slice(0, 1) : [];
    });
  }

  private open(file: string | undefined): DraftFile | undefined {
    if (file === undefined || !this.urls.contains(file)) return undefined;
    if (!this.opened.has(file)) {
      const bytes = this.read(file);
      this.opened.set(file, bytes && new DraftFile(file, bytes, this.page.charset));
    }
    return this.opened.get(file);
  }
}

export const TESTDRIVER = [
  '/resources/testdriver.js',
  '/resources/testdriver-actions.js',
  '/resources/testdriver-vendor.js',
] as const;

function stockUrlOf(url: string): string | undefined {
  for (const [pattern, folder] of STOCK_FILES) {
    const found = pattern.exec(url);
    if (found) return folder + (found[1] ?? found[2]);
  }
  return undefined;
}
