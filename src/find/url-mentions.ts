import nodePath, { type PlatformPath } from 'node:path';
import { PAGE_EXTENSIONS } from '../disk/paths.js';

/** The kinds of file whose users can be found. */
export const LOADABLE_EXTENSIONS = ['.js', '.mjs', ...PAGE_EXTENSIONS];

const URL_END = new RegExp(
  `(?:${LOADABLE_EXTENSIONS.map((extension) => `\\${extension}`).join('|')})(?![\\w.-])`,
  'gi',
);
const DELIMITERS = new Set(Buffer.from('"\'`=;(){}<>,\r\n'));
const PROSE_DELIMITERS = new Set(Buffer.from('\r\n>{)'));
const IMPORT_COMMAND = 'IMPORT:';
const MAX_URL_LENGTH = 512;
const BEFORE_TAIL = /(\+=?\s*["'`]|\})$/;
/** Room for a line break and an indent after a `+`. */
const MAX_GAP = 40;

/** Something in a file that may be the URL of a script or a document. */
export interface UrlMention {
  url: string;
  /** Whether the code puts something before it, as in `folder + "a.js"`. */
  isTail: boolean;
  /** The bytes that spell it. */
  start: number;
  end: number;
}

/** Finds them without parsing, and errs towards too many: a URL in a comment or in dead code counts. */
export function urlsIn(file: Buffer): UrlMention[] {
  const bytes = withoutUtf16(file);
  const text = bytes.toString('latin1');
  const mentions: UrlMention[] = [];
  for (const match of text.matchAll(URL_END)) {
    const limit = Math.max(0, match.index - MAX_URL_LENGTH);
    const end = match.index + match[0].length;
    let start = match.index;
    while (start > limit && !DELIMITERS.has(bytes[start - 1] ?? 0)) start--;
    const url = bytes.toString('utf8', start, end).trim();
    if (PROSE_DELIMITERS.has(bytes[start - 1] ?? 0x0a) && /\s/.test(url)) continue;
    const isTail = BEFORE_TAIL.test(text.slice(Math.max(0, start - MAX_GAP), start));
    // js-test.js has a worker load the script of `postMessage("IMPORT:a.js")`, from the worker's folder.
    const isImport = url.startsWith(IMPORT_COMMAND);
    const skipped = isImport ? IMPORT_COMMAND.length : 0;
    mentions.push({ url: unescapeUrl(url.slice(skipped)), isTail: isTail || isImport, start: start + skipped, end });
  }
  return mentions;
}

function withoutUtf16(bytes: Buffer): Buffer {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return encoding ? Buffer.from(new TextDecoder(encoding).decode(bytes)) : bytes;
}

function unescapeUrl(url: string): string {
  const plain = url.replace(/\\+\/?/g, '/');
  try {
    return decodeURIComponent(plain);
  } catch {
    return plain;
  }
}

/** Whether `url` would name `file` from some folder or other. */
export function couldName(url: string, file: string, path: PlatformPath = nodePath): boolean {
  const segments = url
    .replace(/^(\w+:)?\/\/[^/]*/, '')
    .replace(/^.*(\.\.|\/js-test-resources)\//, '')
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
  return file.toLowerCase().endsWith(path.sep + segments.join(path.sep).toLowerCase());
}
