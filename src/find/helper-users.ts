import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { isDocument, realPathOf } from '../disk/paths.js';
import { peekAt, readForSearch } from '../disk/read-file.js';
import { walk } from '../disk/walk.js';
import { append } from '../model/collections.js';
import { couldName, LOADABLE_EXTENSIONS, type UrlMention, urlsIn } from './url-mentions.js';

/** Files that can load a script or a frame, server-side pages among them. */
const LOADER_EXTENSIONS = new Set([
  ...LOADABLE_EXTENSIONS,
  '.xml',
  '.xsl',
  '.php',
  '.pl',
  '.cgi',
  '.py',
  '.shtml',
  '.mht',
  '.mhtml',
]);

/** Most of a tree's URLs, and never a helper's. */
const HARNESS = /(?:^|\/)(?:js-test|testharness(?:report)?)\.js$/;

/** In the name of each migrated copy of a helper. */
export const COPY_MARK = '-testharness';

const FILES_PER_TURN = 200;

interface Mention extends Pick<UrlMention, 'url' | 'isTail'> {
  file: string;
  /** The URL as seen from the file's own folder. */
  nearest?: string;
  /** For a script, the files that the URL leads to from where the script runs. */
  targets?: string[];
}

/** Which files of a tree could load which, from one pass over its bytes. */
export class HelperUsers {
  private readonly mentionsByName = new Map<string, Mention[]>();
  private readonly copiesByName = new Map<string, string[]>();
  private readonly linkTargets = new Set<string>();
  private readonly filesWithBase = new Set<string>();
  private readonly realPaths = new Map<string, string | undefined>();
  private readonly users = new Map<string, string[]>();
  private readonly indirectUsers = new Map<string, Set<string>>();

  constructor(
    private readonly root: string,
    readonly outputDir?: string,
  ) {}

  /** Call once, before asking anything. It takes seconds on a large tree, so it lets a Ctrl-C through. */
  async scanTree(signal?: AbortSignal): Promise<void> {
    const folders = [this.root];
    let count = 0;
    for (const folder of folders) {
      const files: string[] = [];
      walk(folder, {
        enters: (child, name) => {
          if (child !== this.outputDir && name !== 'node_modules') folders.push(child);
          return false;
        },
        file: (file) => files.push(file),
        link: (link) => {
          this.linkTargets.add(realPathOf(link));
          files.push(link);
        },
        // A test runner cannot run what lies in there either.
        unreadable: () => undefined,
      });
      for (const file of files) {
        if (++count % FILES_PER_TURN === 0) await setImmediate(undefined, { signal });
        this.scan(file);
      }
    }
  }

  /** The other files that could load `helper` directly, or undefined where that cannot be told. */
  of(helper: string): string[] | undefined {
    if (this.linkTargets.has(helper) || !LOADABLE_EXTENSIONS.includes(path.extname(helper).toLowerCase()))
      return undefined;
    let users = this.users.get(helper);
    if (!users) {
      const mentions = this.mentionsOf(helper).filter((mention) => this.couldLoad(mention, helper));
      this.users.set(helper, (users = [...new Set(mentions.map((mention) => mention.file))]));
    }
    return users;
  }

  /** The files that could load `file`, directly or through others. */
  leadingTo(file: string): ReadonlySet<string> {
    let reached = this.indirectUsers.get(file);
    if (!reached) {
      this.indirectUsers.set(file, (reached = new Set(this.of(file))));
      for (const user of reached) for (const loader of this.of(user) ?? []) reached.add(loader);
    }
    return reached;
  }

  /** The migrated copies of helpers that a URL in `file` could stand for. */
  meanings(file: string, { url, isTail }: UrlMention): string[] {
    const mention = { file, url, isTail };
    return (this.copiesByName.get(nameIn(url)) ?? []).filter((namesake) => this.couldLoad(mention, namesake));
  }

  private mentionsOf(file: string): Mention[] {
    return (this.mentionsByName.get(path.basename(file).toLowerCase()) ?? []).filter(
      (mention) => mention.file !== file,
    );
  }

  private couldLoad(mention: Mention, helper: string): boolean {
    if (!this.mightName(mention, helper)) return false;
    if (!isScript(mention.file) || !isRelative(mention)) return true;
    // Many suites have a `shared.js` of their own.
    const targets = (mention.targets ??= this.targetsOf(mention));
    return targets.length === 0 || targets.includes(helper);
  }

  /** Judges by the file that has the URL alone. */
  private mightName(mention: Mention, helper: string): boolean {
    const nearest = (mention.nearest ??= path.join(path.dirname(mention.file), mention.url));
    if (nearest === helper) return true;
    const found = mention.url.startsWith('/') ? undefined : this.realPath(nearest);
    if (found === helper) return true;
    const isCertain = found && isRelative(mention) && this.isBaseOfItsUrls(mention.file);
    return !isCertain && couldName(mention.url, helper);
  }

  /** A script's URLs are relative to itself, or to a page or worker that runs it. Empty where that is not known. */
  private targetsOf({ file: script, url }: Mention): string[] {
    const bases = new Set([script]);
    for (const base of bases) {
      if (!isScript(base)) {
        if (this.isBaseOfItsUrls(base)) continue;
        return [];
      }
      if (this.linkTargets.has(base)) return [];
      for (const mention of this.mentionsOf(base)) if (this.mightName(mention, base)) bases.add(mention.file);
    }
    const folders = new Set([...bases].map((base) => path.dirname(base)));
    return [...folders].flatMap((folder) => this.realPath(path.join(folder, url)) ?? []);
  }

  private isBaseOfItsUrls(file: string): boolean {
    return isDocument(file) && !this.filesWithBase.has(file);
  }

  /** Undefined where there is no such file. */
  private realPath(file: string): string | undefined {
    if (!this.realPaths.has(file)) this.realPaths.set(file, fs.existsSync(file) ? realPathOf(file) : undefined);
    return this.realPaths.get(file);
  }

  private scan(file: string): void {
    if (!LOADER_EXTENSIONS.has(path.extname(file).toLowerCase())) return;
    const name = path.basename(file).toLowerCase();
    if (name.includes(COPY_MARK)) append(this.copiesByName, name, file);
    const bytes = peekAt(file) ?? readForSearch(file);
    const urls = urlsIn(bytes).filter(({ url }) => !HARNESS.test(url));
    if (urls.length > 0 && (bytes.includes('<base') || bytes.includes('<BASE'))) this.filesWithBase.add(file);
    for (const { url, isTail } of urls) append(this.mentionsByName, nameIn(url), { file, url, isTail });
  }
}

function isScript(file: string): boolean {
  return /\.m?js$/i.test(file);
}

function isRelative({ url, isTail }: Mention): boolean {
  return !isTail && !url.startsWith('/');
}

function nameIn(url: string): string {
  return url.slice(url.lastIndexOf('/') + 1).toLowerCase();
}
