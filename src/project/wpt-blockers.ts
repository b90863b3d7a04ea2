import path from 'node:path';
import { isScript, type PageFile } from './page-file.js';

const SHELL_APIS = [
  'internals',
  'eventSender',
  'testRunner',
  'layoutTestController',
  'accessibilityController',
  'textInputController',
  'gamepadController',
  'GCController',
  'gpuBenchmarking',
];
const ANY_SHELL_API = new RegExp(SHELL_APIS.join('|'));
/** As a property of the window, or as a variable that is used. The bare word may be prose. */
const SHELL_API_USES = SHELL_APIS.map((name) => ({
  name,
  pattern: new RegExp(
    `(?:\\b(?:window|self|globalThis|top|parent|opener|chrome)\\??\\.|\\btypeof\\s+)${name}\\b|` +
      `(?<![\\w$.])${name}(?:\\??\\.[\\w$]|\\[)`,
  ),
}));

const TIMEOUT_META = /<meta\s[^<>]*name=["']?timeout\b[^<>]*>/gi;
const SELF_CLOSED_TAG = /<([a-z][a-z\d]*)(?:\s[^<>\n]*)?\/>/g;
/** The elements whose `/>` the lint objects to: in HTML it does not close them. */
const NEEDS_END_TAG = new Set(
  `a abbr article audio b bdi bdo blockquote body button canvas caption cite code colgroup data datalist dd del details
  dfn dialog div dl dt em fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header html i iframe ins kbd label
  legend li main map mark menu meter nav noscript object ol optgroup option output p picture pre progress q rp rt ruby s
  samp script search section select slot small span strong style sub summary sup table tbody td template textarea tfoot
  th thead time title tr u ul var video`.split(/\s+/),
);

const has =
  (pattern: RegExp) =>
  ({ text }: PageFile): boolean =>
    pattern.test(text);
const timeoutsOf = (file: PageFile): RegExpExecArray[] =>
  isScript(file.path) ? [] : [...file.text.matchAll(TIMEOUT_META)];

/** The rules of `wpt lint` that a file's content can break, by their names there. Like the lint, they read comments. */
const LINT_RULES: Record<string, (file: PageFile) => boolean> = {
  'AHEM SYSTEM FONT': ({ text }) =>
    /font[^:\n]{0,20}:[^;\n]{0,200}ahem/i.test(text) && !/\/fonts\/ahem\.css/i.test(text),
  CONSOLE: has(/console\.[a-zA-Z]+\s*\(/),
  'CR AT EOL': has(/\r(?:\n|$)/),
  'HTML INVALID SYNTAX': ({ path: file, text }) =>
    /\.html?$/i.test(file) && [...text.matchAll(SELF_CLOSED_TAG)].some(([, name = '']) => NEEDS_END_TAG.has(name)),
  'INDENT TABS': has(/^\t/m),
  'INVALID-TIMEOUT': (file) => timeoutsOf(file).some(([tag]) => !/content=["']?long\b/.test(tag)),
  'LATE-TIMEOUT': (file) => timeoutsOf(file).some(({ index }) => file.text.lastIndexOf('testharness.js', index) >= 0),
  'MISSING DEPENDENCY': has(/\W\/gen\//),
  'MULTIPLE-TIMEOUT': (file) => timeoutsOf(file).length > 1,
  'SET TIMEOUT': has(/setTimeout\s*\(/),
  'TRAILING WHITESPACE': has(/[ \t\f\v](?:\n|$)/),
  'W3C-TEST.ORG': has(/w3c-test\.org/),
  'WEB-PLATFORM.TEST': has(/web-platform\.test/),
};
const MENTIONS_SHELL_API = /(?:eventSender|testRunner|internals)\./;
/** WPT's server runs only Python, and with an interface of its own. */
const SERVER_SCRIPT = /\.(?:php|pl|py|cgi)$/i;

const findings = new WeakMap<PageFile, { apis: string[]; rules: string[] }>();

/** A helper serves many pages, and is searched once. */
function findingsIn(file: PageFile): { apis: string[]; rules: string[] } {
  let found = findings.get(file);
  if (!found) {
    const uses = ANY_SHELL_API.test(file.text) ? SHELL_API_USES.filter(({ pattern }) => file.find(pattern)) : [];
    const rules = Object.keys(LINT_RULES).filter((rule) => LINT_RULES[rule]?.(file));
    // Where an API is in use its name says more. This leaves mentions, as in a comment.
    if (uses.length === 0 && MENTIONS_SHELL_API.test(file.text)) rules.push('LAYOUTTESTS APIS');
    findings.set(file, (found = { apis: uses.map(({ name }) => name), rules }));
  }
  return found;
}

/**
 * What keeps a migrated page from moving to web-platform-tests with its folder: test-shell APIs, then files that
 * cannot come along, by their names below `root`, then lint rules.
 */
export function wptBlockersOf(page: string, root: string, files: PageFile[], needed: string[]): string[] {
  const folder = path.dirname(page) + path.sep;
  const movesAlong = (file: string): boolean => file.startsWith(folder) && !SERVER_SCRIPT.test(file);
  const sorted = (names: string[]): string[] => [...new Set(names)].sort();
  return [
    ...sorted(files.flatMap((file) => findingsIn(file).apis)),
    ...sorted(
      needed.filter((file) => !movesAlong(file)).map((file) => path.relative(root, file).replaceAll(path.sep, '/')),
    ),
    ...sorted(files.filter((file) => movesAlong(file.path)).flatMap((file) => findingsIn(file).rules)),
  ];
}

export function hasLongTimeout(page: PageFile): boolean {
  return timeoutsOf(page).some(([tag]) => /content=["']?long\b/.test(tag));
}
