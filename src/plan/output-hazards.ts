import type { Analysis } from '../analyse/analyse.js';
import { decline, fileOffset, sourceOf, type Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { templateOf } from '../analyse/template.js';
import { endOfDescription, keyOf, type Baseline, type Line } from '../ledger/baseline.js';
import { locateLine } from '../model/declined.js';
import type { Location } from '../model/migration.js';
import { attributeOf } from '../read/markup.js';

// `box.getBoundingClientRect().top` grows with each line that is printed above the box.
const READS_POSITION =
  /\b(getBoundingClientRect|getClientRects|offsetTop|getScreenCTM|(page|client|scroll)Y|pageYOffset|scrollTop|scrollHeight)\b(?! *=[^=])/;
const IS_VERTICAL = /top|bottom|height|\by\b|[a-z]Y(Offset)?\b/i;
// `document.elementFromPoint(10, 10)` may hit the output.
const HIT_TESTS = /\b(elements?|caretRange|caretPosition)FromPoint\(\s*[^)\s]+\s*,/;
// `document.body.firstChild` is #description or #console.
export const READS_BODY =
  /\brootElement\.child(AtIndex|renCount)|(?<!, ?)\bdocument\.(body|documentElement|head)\.(child(Nodes|ren|ElementCount)|(first|last)(Element)?Child|(inner(Text|HTML)|textContent)\b(?!\s*\+?=[^=]))/;
// `document.getElementsByTagName("span")` has an item for each line.
const FINDS_OUTPUT_TAGS =
  /\bdocument\.(all[.[(]|(getElementsByTagName|querySelector(All)?)\(\\?["'](div|p|span|br|\*)\\?["'])/;

/**
 * Declines a page that may fail only because js-test.js prints into it, which moves its content down and adds
 * elements. Without that output it would pass, and nobody would have decided that it should.
 */
export function rejectFailuresFromOutput(
  { scripts, sites, document, dialect }: Analysis,
  baseline: Baseline | undefined,
): void {
  const failures = baseline?.lines.filter((line) => line.verdict === 'FAIL' && !line.author) ?? [];
  const printsAtEnd = sites.some(({ name, fn }) => name === 'setPrintTestResultsLazily' && !fn.parent);
  if (!document || failures.length === 0 || baseline!.threw || printsAtEnd) return;
  const printsFirst =
    dialect.createsElements &&
    !document.markup.elements.some((element) => attributeOf(element, 'id')?.value === 'console');
  const suspects = [
    ...(failures.every(({ text }) => IS_VERTICAL.test(text)) ? [READS_POSITION] : []),
    HIT_TESTS,
    ...(printsFirst ? [READS_BODY, FINDS_OUTPUT_TAGS] : []),
  ];
  for (const script of scripts.filter(({ subframe }) => !subframe)) {
    const found = suspects.map((pattern) => pattern.exec(script.text)).find((match) => match !== null);
    if (found)
      decline(
        script,
        found.index,
        'sees-harness',
        'The test fails today, perhaps only because this sees the output of js-test.js.',
        {
          remedy:
            'Call setPrintTestResultsLazily() first, so that nothing is printed until the end, and regenerate the baseline.',
          baselineLine: locateLine(baseline!.file, failures[0]!.number),
        },
      );
  }
}

/** Declines a page whose uncaught error may be thrown by js-test.js itself, as it prints. */
export function rejectErrorsFromPrinting({ sites, document, dialect }: Analysis, baseline: Baseline | undefined): void {
  if (!baseline?.threw || !document) return;
  const { lines } = baseline;
  // `debug("a<br>b")` is not well-formed in an XHTML page.
  const invalidXml = sites.find(
    ({ kind, fn, node }) => document.markup.xml && kind === 'print' && sourceOf(fn.script, node).includes('<br>'),
  );
  // After `debug("a")` in the <head>, #console lies outside the body, and `description("b")` throws as it inserts before it.
  const lostDescription =
    dialect.createsElements &&
    endOfDescription(lines) < 0 &&
    lines.some(({ text }) => /^Starting worker|^PASS/.test(text))
      ? sites.find(({ kind }) => kind === 'description' || kind === 'worker')
      : undefined;
  const site = invalidXml ?? lostDescription;
  const error = lines.find(({ verdict, author }) => verdict === 'FAIL' && author);
  if (site)
    decline(
      site.fn.script,
      site.node,
      'sees-harness',
      'The test throws today, perhaps only because js-test.js cannot print this.',
      {
        remedy: invalidXml
          ? 'Write <br/> for <br>, and regenerate the baseline.'
          : 'Move the script into the <body>, and regenerate the baseline.',
        baselineLine: error && locateLine(baseline.file, error.number),
      },
    );
}

// `document.scripts.length` and `document.scripts[2]`, but not `scripts[scripts.length - 1]`, the one that is running.
const COUNTS_SCRIPTS = /\bdocument\.(scripts|getElementsByTagName\(\\?["']script\\?["']\))(\.length(?! *- *1)|\[[1-9])/;
// `error.lineno`, or `lineOfError(error)`.
const READS_LINE_NUMBER = /\b(lineno|lineNumber|lineNo)\b|\.line\b|[lL]ine\w*\((e|ex|err|error|exception)\)/;

/** Declines a page that depends on where its own scripts and lines are, since the migration moves them. */
export function rejectSelfInspection({ sites, scripts, calls }: Analysis, baseline: Baseline | undefined): void {
  for (const script of scripts.filter(({ subframe, helper }) => !subframe && !helper)) {
    const found = COUNTS_SCRIPTS.exec(script.text);
    if (found)
      decline(
        script,
        found.index,
        'sees-harness',
        'This counts the scripts of the page, and testharness.js takes one more.',
        { remedy: 'Give an id to each script that the test is about, and find it by that.' },
      );
  }
  if (!scripts.some(({ text }) => READS_LINE_NUMBER.test(text) && /error|throw/i.test(text))) return;
  for (const site of sites) {
    const { kind, fn, node } = site;
    const source = kind !== 'fail' && kind !== 'description' && calls.isReachable(fn) ? sourceOf(fn.script, node) : '';
    // `new ErrorEvent("error", { lineno: 3 })` has whatever number the page gave it.
    if (!READS_LINE_NUMBER.test(source) || /new ErrorEvent|typeof|Undefined/.test(source)) continue;
    if (mayShowMovedLine(site, source, scripts, baseline))
      decline(fn.script, node, 'sees-harness', 'This checks a line number, and the migration moves the lines.', {
        remedy: 'Check only that there is a number, with typeof, or migrate the page by hand and correct the number.',
        baselineLine: lineToQuote(site, baseline),
      });
  }
}

function mayShowMovedLine(site: Site, source: string, scripts: readonly Script[], baseline?: Baseline): boolean {
  // `shouldBe("error.lineno", "1")` is about another file, such as a worker's, if no script has a line 1.
  const numbersIn = (text: string): number[] => (text.match(/\b[1-9]\d*/g) ?? []).map(Number);
  const isIn =
    (some: readonly Script[]) =>
    (line: number): boolean =>
      some.some((script) => hasLine(script, line));
  // The number of `shouldBe("error.lineno", "" + line)` is in the baseline, and is the page's.
  const printed = baseline ? linesPrintedBy(site, baseline).flatMap(({ text }) => numbersIn(text)) : [];
  const own = scripts.filter(({ helper }) => !helper);
  if (site.kind === 'check' && !numbersIn(source).some(isIn(scripts)) && !printed.some(isIn(own))) return false;
  if (!baseline) return true;
  const shown = linesPrintedBy(site.verdict?.fail ?? site, baseline);
  // `debug(error.filename + ":" + error.lineno)` in an error handler that never ran.
  if (shown.length === 0) return site.kind === 'check' || site.kind === 'verdict';
  // `FAIL e.line should be 6. Was undefined.` in a browser whose errors have no `line`.
  return !shown.every(({ text }) => /\bundefined\b/.test(text));
}

function hasLine(script: Script, line: number): boolean {
  const lineAt = (offset: number): number => script.file.text.slice(0, fileOffset(script, offset)).split('\n').length;
  return lineAt(0) <= line && line <= lineAt(script.text.length);
}

/** The lines of the baseline that have the fixed parts of the site's first argument, in their order. */
function linesPrintedBy({ args }: Site, { lines }: Baseline): Line[] {
  const parts = templateOf(args[0]).filter((part) => typeof part === 'string');
  // A text with markup or a line break does not reach one line as it is written, so any line may be its own.
  const keys = /[<&\n]/.test(parts.join()) ? [] : parts.map(keyOf);
  const hasKeys = (line: string): boolean => {
    let offset = 0;
    for (const key of keys) {
      const found = line.indexOf(key, offset);
      if (found < 0) return false;
      offset = found + key.length;
    }
    return true;
  };
  return lines.filter(({ key, author }) => !author && hasKeys(key));
}

/** The line to quote for a site, where the baseline has only one that it can have printed. */
export function lineToQuote(site: Site, baseline: Baseline | undefined): Location | undefined {
  const [line, another] = baseline ? linesPrintedBy(site.verdict?.pass ?? site, baseline) : [];
  return line && (!another || another.key === line.key) ? locateLine(baseline!.file, line.number) : undefined;
}
