import { decode } from '../read/encoding.js';
import { HARNESS_FUNCTIONS } from './functions.js';

/** How the copy of js-test.js that a page loads behaves. Chromium has one, WebKit two, and each has changed. */
export interface Dialect {
  readonly provides: (name: string) => boolean;
  /** Its functions that this tool has no rule for. */
  readonly unknown: ReadonlySet<string>;
  /** It is the WebGL conformance suite's, which shares little more than names with the others. */
  readonly isWebGl: boolean;
  /** It leaves `successfullyParsed` to the page, and does not catch errors. */
  readonly pageSetsParsedFlag: boolean;
  /** A check calls a function that it is given in place of a string. */
  readonly callsFunctions: boolean;
  /** It makes `#description` and `#console` where the page has none. */
  readonly createsElements: boolean;
  /** A page that does not wait ends after its load handlers, and not at DOMContentLoaded. */
  readonly endsAfterLoad: boolean;
  /** `shouldBe` takes a tolerance. */
  readonly hasTolerance: boolean;
  /** It compares SVG lengths by their text. */
  readonly comparesSvgText: boolean;
  /** It compares typed arrays item by item, and there takes NaN for NaN and tells 0 from -0. */
  readonly comparesItemsExactly: boolean;
  /** `shouldBecome…` gives up after this many milliseconds, and looks at once. Without it, it first waits a task. */
  readonly pollLimit?: number;
  /** The runner that goes with it takes the spaces off the end of each line, or keeps them as layout has it. */
  readonly losesTrailingSpaces: boolean;
  /** Whether this function prints nothing when its `quiet` argument is set. */
  readonly takesQuiet: (name: string) => boolean;
}

const UNREAD: Dialect = {
  provides: () => true,
  unknown: new Set(),
  isWebGl: false,
  pageSetsParsedFlag: false,
  callsFunctions: true,
  createsElements: true,
  endsAfterLoad: false,
  hasTolerance: true,
  comparesSvgText: true,
  comparesItemsExactly: false,
  pollLimit: 500,
  losesTrailingSpaces: false,
  takesQuiet: () => true,
};

const MAX_KEPT = 8;
const kept: { bytes: Uint8Array; dialect: Dialect }[] = [];

/** With no copy to read, every known function counts as provided. The same bytes give the same object. */
export function dialectOf(bytes: Uint8Array | undefined): Dialect {
  if (bytes === undefined) return UNREAD;
  const known = kept.find((entry) => entry.bytes === bytes || Buffer.compare(entry.bytes, bytes) === 0);
  if (known) return known.dialect;
  const dialect = readDialect(decode(bytes).text);
  if (kept.unshift({ bytes, dialect }) > MAX_KEPT) kept.pop();
  return dialect;
}

function readDialect(source: string): Dialect {
  const words = new Set(source.match(/[\w$]+/g));
  const parameters = new Map(
    [...source.matchAll(/^(?:(?:async )?function ([\w$]+)|var ([\w$]+) = (?:async )?function)\s*\(([^)]*)/gm)].map(
      (match) => [match[1] ?? match[2]!, match[3]!],
    ),
  );
  const isWebKit = words.has('didFailSomeTests');
  return {
    provides: (name) => words.has(name) || name === 'isSuccessfullyParsed',
    unknown: new Set([...parameters.keys()].filter((name) => !Object.hasOwn(HARNESS_FUNCTIONS, name))),
    isWebGl: words.has('webglTestHarness'),
    pageSetsParsedFlag: !words.has('onerror'),
    callsFunctions: /typeof \w+ [=!]==? ["']function["'] *[?&]/.test(source),
    createsElements: words.has('onerror'),
    endsAfterLoad: /addEventListener\(.load., handleTestFinished/.test(source),
    hasTolerance: words.has('opt_tolerance'),
    comparesSvgText: words.has('isNewSVGTearOffType'),
    comparesItemsExactly: words.has('areNumbersEqual'),
    pollLimit: isWebKit ? undefined : 500,
    losesTrailingSpaces: isWebKit || !words.has('onerror'),
    takesQuiet: (name) => /quiet/i.test(parameters.get(name) ?? 'quiet'),
  };
}
