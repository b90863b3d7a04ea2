import path from 'node:path';
import { nameBelow } from '../disk/paths.js';
import { isScript, PageFile } from './page-file.js';

export const SHELL_APIS = [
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
/** What a function may have that only a test shell or Chromium's own tree allows. */
export const UNWELCOME_IN_WPT = new RegExp(`\\b(?:${SHELL_APIS.join('|')})\\b|\\bconsole\\.`);
/** Every runner of web-platform-tests does as these ask, unasked. */
export const NEEDLESS_TEST_RUNNER_CALL = /^(dumpAsText|setCanOpenWindows|setCloseRemainingWindowsWhenComplete)$/;
export const CHROMIUM_WORDING = /\bFailed to (execute|construct|read|set) ('|the )|^Illegal (invocation|constructor)/;
export const CHROMIUM_SERVER = /\b(?:localhost|127\.0\.0\.1|[\w.-]+\.test):(?:8000|8080|8443|8880|8881|9323)\b/;
/** WPT's server runs only Python, and with an interface of its own. */
export const SERVER_SCRIPT = /\.(?:php|pl|py|cgi|asis)$/i;
/** A page with such a name tests `setTimeout` itself, so `step_timeout` cannot stand in for it. */
export const IS_ABOUT_TIMERS = /set-?timeout|\btimers?\b/i;
export const USES_AHEM = /font[^:\n]{0,200}:.{0,200}ahem/i;

/** The elements whose `/>` the lint objects to: in HTML it does not close them. */
export const NEEDS_END_TAG = new Set(
  `a abbr article audio b bdi bdo blockquote body button canvas caption cite code colgroup data datalist dd del details
  dfn dialog div dl dt em fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header html i iframe ins kbd label
  legend li main map mark menu meter nav noscript object ol optgroup option output p picture pre progress q rp rt ruby s
  samp script search section select slot small span strong style sub summary sup table tbody td template textarea tfoot
  th thead time title tr u ul var video`.split(/\s+/),
);

/** The rules of `wpt lint` that one line breaks and the export does not mend, by their names there. */
export const LASTING_LINT_RULES: Record<string, RegExp> = {
  'ASSERT-PRECONDITION': /[^.\n]assert_precondition\(/,
  ASSERT_THROWS: /[^.\n]assert_throws\(/,
  GENERATE_TESTS: /generate_tests\s*\(/,
  'MISSING DEPENDENCY': /[^\w\n]\/gen\//,
  PROMISE_REJECTS: /promise_rejects\(/,
  'W3C-TEST.ORG': /w3c-test\.org/,
  'WEB-PLATFORM.TEST': /web-platform\.test/,
  'WEBIDL2.JS': /webidl2\.js/,
};

type FileText = Pick<PageFile, 'path' | 'text'>;

const TIMEOUT_META = /<meta\s[^<>]*name=["']?timeout\b[^<>]*>/gi;
const timeoutsOf = ({ path: file, text }: FileText): RegExpExecArray[] =>
  isScript(file) ? [] : [...text.matchAll(TIMEOUT_META)];
const isLong = ([tag]: RegExpExecArray): boolean => /content=["']?long\b/.test(tag);

/** The lint's rules about `<meta name=timeout>` that a page breaks, each with its offset. */
export function timeoutErrorsOf(page: FileText): [rule: string, offset: number][] {
  const timeouts = timeoutsOf(page);
  const found = {
    'INVALID-TIMEOUT': timeouts.find((tag) => !isLong(tag)),
    'LATE-TIMEOUT': timeouts.find(({ index }) => page.text.lastIndexOf('testharness.js', index) >= 0),
    'MULTIPLE-TIMEOUT': timeouts[1],
  };
  return Object.entries(found).flatMap(([rule, tag]) => (tag ? [[rule, tag.index] as [string, number]] : []));
}

export function hasLongTimeout(page: FileText): boolean {
  return timeoutsOf(page).some(isLong);
}

/** As a property of the window, or as a variable that is used. The bare word may be prose. */
const SHELL_API_USE = new RegExp(
  `(?:\\b(?:window|self|globalThis|top|parent|opener|chrome)\\??\\.|\\btypeof\\s+|(?<![\\w$.])(?=\\w+(?:\\??\\.[\\w$]|\\[)))` +
    `(${SHELL_APIS.join('|')})\\b(?:\\??\\.([\\w$]+))?`,
  'g',
);
const TOP_LEVEL_FUNCTION = /^function ([\w$]+)(?:.*\}\s*$|[^]*?^\})/gm;
/** A timer that `step_timeout` cannot replace: one of another window, or one whose code is put together. */
const LASTING_TIMER = /(?<!\bwindow|\bself)\.setTimeout\s*\(|setTimeout\s*\(\s*(["'])[^"'\n]*\1\s*\+/;

/** A top-level function of a helper, or the rest of a file, which has no name. */
interface Piece {
  name?: string;
  text: string;
  apis: string[];
}

const findings = new WeakMap<PageFile, { pieces: Piece[]; others: string[] }>();

/** A helper serves many pages, and is searched once. */
function findingsIn(file: PageFile): { pieces: Piece[]; others: string[] } {
  let found = findings.get(file);
  if (!found) {
    const others = [
      ...(file.find(CHROMIUM_SERVER) ?? []),
      ...Object.keys(LASTING_LINT_RULES).filter((rule) => LASTING_LINT_RULES[rule]!.test(file.text)),
      ...timeoutErrorsOf(file).map(([rule]) => rule),
    ];
    const pieces = UNWELCOME_IN_WPT.test(file.text) ? piecesOf(file) : [{ text: file.text, apis: [] }];
    findings.set(file, (found = { pieces, others }));
  }
  return found;
}

function piecesOf({ code }: PageFile): Piece[] {
  const functions = [...code.matchAll(TOP_LEVEL_FUNCTION)].map(([text, name]) => ({ name, text }));
  return [{ name: undefined, text: code.replace(TOP_LEVEL_FUNCTION, '') }, ...functions].map((piece) => ({
    ...piece,
    apis: [...piece.text.matchAll(SHELL_API_USE)].flatMap(([, api = '', member]) => {
      // The export takes `if (window.testRunner)` for true.
      const isHarmless =
        /^(testRunner|layoutTestController|eventSender)$/.test(api) &&
        (!member || NEEDLESS_TEST_RUNNER_CALL.test(member));
      // And it has a collector, which calls the page's own `gc` if there is one.
      const collects = api === 'GCController' && piece.name !== 'gc' && /^(collect(All)?)?$/.test(member ?? '');
      return isHarmless || collects ? [] : api;
    }),
  }));
}

/** The shell's APIs in the code that the page may reach. */
function apisIn(pieces: Piece[]): string[] {
  if (pieces.every(({ apis }) => apis.length === 0)) return [];
  const reached = new Set(pieces.filter(({ name }) => !name));
  for (const { text } of reached) {
    const words = new Set(text.match(/[\w$]+/g));
    for (const piece of pieces) if (piece.name && words.has(piece.name)) reached.add(piece);
  }
  return [...reached].flatMap(({ apis }) => apis);
}

function hasLastingTimer(file: PageFile, page: string): boolean {
  if (!file.text.includes('setTimeout')) return false;
  const lacksHarness = !isScript(file.path) && !file.text.includes('testharness.js');
  return LASTING_TIMER.test(file.text) || lacksHarness || IS_ABOUT_TIMERS.test(path.basename(page));
}

/**
 * What a search of the text finds to keep `--wpt` from taking a migrated page: test-shell APIs, then server scripts by
 * their names below `root`, then servers and lint rules. Whether `eventSender` can become testdriver.js takes a parse,
 * so it always counts here.
 */
export function wptBlockersOf(page: string, root: string, files: PageFile[], needed: string[]): string[] {
  const sorted = (names: string[]): string[] => [...new Set(names)].sort();
  // web-platform-tests has its own.
  const own = files.filter((file) => file.path !== path.join(root, 'resources', 'gc.js'));
  return [
    ...sorted(apisIn(own.flatMap((file) => findingsIn(file).pieces))),
    ...sorted(needed.filter((file) => SERVER_SCRIPT.test(file)).map((file) => nameBelow(root, file))),
    ...sorted(
      own.flatMap((file) => [...findingsIn(file).others, ...(hasLastingTimer(file, page) ? ['SET TIMEOUT'] : [])]),
    ),
  ];
}
