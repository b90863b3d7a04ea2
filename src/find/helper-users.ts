import fs from 'node:fs';
import path from 'node:path';
import { isDocument, realPathOf } from './paths.js';
import { peekAt, readForSearch } from './read-file.js';
import { couldName, LOADABLE_EXTENSIONS, urlsIn } from './urls.js';
import { walk } from './walk.js';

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

interface Mention {
  file: string;
  url: string;
  /** False for a script, whose URLs depend on the page that runs it, and for a page with a `<base>`. */
  isRelativeToFile: boolean;
}

/** Which files of a tree could load which, from one pass over its bytes. */
export class HelperUsers {
  private readonly mentionsByName = new Map<string, Mention[]>();
  private readonly linkTargets = new Set<string>();

  constructor(root: string, outputDir?: string) {
    walk(root, {
      enters: (folder, name) => folder !== outputDir && name !== 'node_modules',
      file: (file) => this.scan(file),
      link: (link) => {
        this.linkTargets.add(realPathOf(link));
        this.scan(link);
      },
      // A test runner cannot run what lies in there either.
      unreadable: () => undefined,
    });
  }

  /** The other files that could load `helper` directly, or undefined where that cannot be told. */
  of(helper: string): string[] | undefined {
    if (this.linkTargets.has(helper) || !LOADABLE_EXTENSIONS.includes(path.extname(helper).toLowerCase()))
      return undefined;
    const mentions = this.mentionsByName.get(path.basename(helper).toLowerCase()) ?? [];
    return mentions
      .filter((mention) => mention.file !== helper && couldLoad(mention, helper))
      .map((mention) => mention.file);
  }

  private scan(file: string): void {
    if (!LOADER_EXTENSIONS.has(path.extname(file).toLowerCase())) return;
    const bytes = peekAt(file) ?? readForSearch(file);
    const urls = urlsIn(bytes);
    const isRelativeToFile =
      urls.length > 0 && isDocument(file) && !bytes.includes('<base') && !bytes.includes('<BASE');
    for (const url of urls) {
      const name = url.slice(url.lastIndexOf('/') + 1).toLowerCase();
      const mentions = this.mentionsByName.get(name) ?? [];
      mentions.push({ file, url, isRelativeToFile });
      this.mentionsByName.set(name, mentions);
    }
  }
}

function couldLoad(mention: Mention, helper: string): boolean {
  const target = path.join(path.dirname(mention.file), mention.url);
  if (target === helper) return true;
  const exists = !mention.url.startsWith('/') && fs.existsSync(target);
  if (exists && realPathOf(target) === helper) return true;
  return exists && mention.isRelativeToFile ? false : couldName(mention.url, helper);
}
