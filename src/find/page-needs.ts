import path from 'node:path';
import { isDocument, isFile, isInside } from '../disk/paths.js';
import { peekAt, readForSearch } from '../disk/read-file.js';
import { SUPPORT_FILE } from '../model/file-names.js';
import { isScript, PageFile } from '../project/page-file.js';
import { decode } from '../read/encoding.js';
import { TreeUrls } from '../read/urls.js';

const TYPES =
  'm?js|x?html?|xht|svg|xml|xslt?|css|json|txt|php|pl|py|cgi|png|jpe?g|gif|webp|woff2?|[ot]tf|mp[34]|webm|og[agv]|wav|vtt';
const URL_END = new RegExp(`\\.(?:${TYPES})(?=[?#"'\`)\\s>])`, 'gi');
const URL_START = /(?<=["'`(=])[^"'`(=<>\n]*$/;
const LONGEST_URL = 256;
const MAX_KEPT_HELPERS = 64;
/** Each runner brings its own. */
const HARNESS = /(?:^|[/\\])(?:js-test(?:-pre|-post)?|testharness(?:report)?|testdriver(?:-vendor|-actions)?)\.js$/i;

export interface PageNeed {
  /** Absolute path. */
  path: string;
  /** The file that names it first, and where. */
  by: PageFile;
  offset: number;
}

/** Finds what a page loads without parsing it: the files of the tree that its URLs name, and theirs in turn. */
export class PageNeeds {
  private readonly urls: TreeUrls;
  private readonly existing = new Map<string, boolean>();
  /** `bytes` is set for a helper that was given in place of the file on disk. */
  private readonly helpers = new Map<string, { bytes?: Uint8Array; helper: PageFile }>();
  private readonly urlsIn = new WeakMap<PageFile, { url: string; offset: number }[]>();

  constructor(
    private readonly root: string,
    private readonly helperFolders: string[],
    private readonly isOnDisk: (file: string) => boolean = isFile,
  ) {
    this.urls = new TreeUrls(root);
  }

  /** The page and the scripts and frames that were searched, and every file that it needs but the harnesses. */
  of(page: string, newBytes?: ReadonlyMap<string, Uint8Array>): { files: PageFile[]; needs: PageNeed[] } {
    const files = [open(page, newBytes?.get(page))];
    const needs = new Map<string, PageNeed>();
    for (const by of files) {
      for (const { url, offset } of this.urlsOf(by)) {
        // A script's URLs start from its page, unless it is a module or a worker.
        const file = [page, by.path]
          .map((from) => this.urls.resolve(url, from))
          .find((each) => each !== undefined && (newBytes?.has(each) || this.exists(each)));
        if (!file || file === page || HARNESS.test(file) || needs.has(file)) continue;
        needs.set(file, { path: file, by, offset });
        if (this.holdsHelperCode(file)) files.push(this.helper(file, newBytes?.get(file)));
      }
    }
    return { files, needs: [...needs.values()] };
  }

  /** Other documents may be tests that link to one another, and following those would take in a whole suite. */
  private holdsHelperCode(file: string): boolean {
    // A page uses only part of the support file, so what the rest needs says nothing about the page.
    if (isScript(file)) return path.basename(file) !== SUPPORT_FILE;
    const folders = path.relative(this.root, file).split(path.sep);
    return isDocument(file) && folders.some((name) => this.helperFolders.includes(name));
  }

  private urlsOf(file: PageFile): { url: string; offset: number }[] {
    let urls = this.urlsIn.get(file);
    if (!urls) {
      urls = urlsIn(file.text);
      // A page often names only the harnesses, and then its comments need not be found.
      if (urls.length > 0) urls = urls.filter(({ url, offset }) => file.code.startsWith(url, offset));
      this.urlsIn.set(file, urls);
    }
    return urls;
  }

  private exists(file: string): boolean {
    if (!this.existing.has(file)) this.existing.set(file, isInside(this.root, file) && this.isOnDisk(file));
    return this.existing.get(file) === true;
  }

  /** Pages come folder by folder, so only the latest helpers are worth keeping. */
  private helper(file: string, bytes: Uint8Array | undefined): PageFile {
    const last = this.helpers.get(file);
    const isSame = last && (last.bytes && bytes ? Buffer.compare(bytes, last.bytes) === 0 : last.bytes === bytes);
    const latest = isSame ? last : { bytes, helper: open(file, bytes) };
    this.helpers.delete(file);
    this.helpers.set(file, latest);
    if (this.helpers.size > MAX_KEPT_HELPERS) this.helpers.delete(this.helpers.keys().next().value!);
    return latest.helper;
  }
}

function open(file: string, bytes: Uint8Array | undefined): PageFile {
  return new PageFile(file, decode(bytes ?? peekAt(file) ?? readForSearch(file)).text);
}

function urlsIn(text: string): { url: string; offset: number }[] {
  return [...text.matchAll(URL_END)].flatMap(({ 0: extension, index }) => {
    const name = URL_START.exec(text.slice(Math.max(0, index - LONGEST_URL), index))?.[0].trimStart();
    if (!name || HARNESS.test(name + extension)) return [];
    return { url: name + extension, offset: index - name.length };
  });
}
