import path from 'node:path';
import { PAGE_EXTENSIONS } from '../disk/paths.js';
import { JS_TEST_NAME } from '../model/file-names.js';
import { decode, hasText } from '../read/encoding.js';

/** What the projects' runners run, and the style sheets that turn an `.xml` test into a page. */
const TEST_EXTENSIONS = new Set([...PAGE_EXTENSIONS, '.xml', '.xsl', '.mht', '.mhtml', '.php', '.pl', '.shtml']);
const SERVED_FOLDER = path.join(path.sep, 'http', 'tests', path.sep);
const EXPECTED_RESULT = /-expected(-mismatch)?\.\w+$/;
const LOADS_JS_TEST = new RegExp(String.raw`\b(?:src|href)\s*=\s*["']?[^"'\s>]*${JS_TEST_NAME.source}`, 'i');

/** Only the comments near the top say where a file comes from. */
const HEAD_BYTES = 4096;
const COMMENT = /<!--[^]*?(?:-->|$)|\/\*[^]*?\*\/|(?<=^|\n)[ \t]*(?:\/\/|#).*/g;
const SAYS_GENERATED = [
  /\bDO NOT (EDIT|MODIFY)\b|@generated\b/,
  /^\W*do not (edit|modify)\s*(this (file|test|page)\b|by hand|manually|directly|[^\w\s]|$)/im,
  /\bgenerated\b[^]*\bdo not (edit|modify)\b/i,
  /\bthis (file|test|page) (is|was|has been) (auto-?|automatically )?generated\b/i,
  /^\W*(auto-?|automatically )generated (by|from|with|file|test)\b/im,
];

/** Whether a runner would take a file of this name for a test. */
export function isTestFile(file: string): boolean {
  const extension = path.extname(file).toLowerCase();
  // WebKit's server runs Python pages. Elsewhere a .py file is a tool, or the far end of a WebSocket.
  if (extension === '.py') return file.includes(SERVED_FOLDER) && !file.endsWith('_wsh.py');
  return TEST_EXTENSIONS.has(extension) && !isExpectedResult(file);
}

/** A baseline of any kind, or the reference page of a test. */
export function isExpectedResult(file: string): boolean {
  return EXPECTED_RESULT.test(file);
}

/** Whether `file` lies in a suite that is copied from elsewhere, where the next import would undo a change. */
export function isImported(file: string, root: string): boolean {
  return ['external', 'imported'].some((name) => file.startsWith(path.join(root, name, path.sep)));
}

/** A quick guess from the text, for a page that is not worth parsing. */
export function looksLikeJsTest(bytes: Uint8Array): boolean {
  return hasText(bytes, 'js-test') && LOADS_JS_TEST.test(decode(bytes).text);
}

export function isGenerated(bytes: Buffer): boolean {
  // Dropping NULs lets the patterns match UTF-16 as well.
  const head = bytes.toString('latin1', 0, HEAD_BYTES).replaceAll('\0', '');
  if (!/generated|do not /i.test(head)) return false;
  return (head.match(COMMENT) ?? []).some((comment) => SAYS_GENERATED.some((pattern) => pattern.test(comment)));
}

/** Our own HTML report quotes js-test pages, and is often saved among them. */
export function isOwnReport(bytes: Buffer): boolean {
  return (
    bytes.subarray(0, HEAD_BYTES).includes('<title>Migration report</title>') &&
    bytes.includes('<script type="application/json" id="data">')
  );
}
