import type { Analysis } from '../analyse/analyse.js';
import type { Baseline } from '../ledger/baseline.js';
import { decline, sourceOf } from '../analyse/script.js';
import { attributeOf } from '../read/markup.js';

const READS_POSITION =
  /\b(getBoundingClientRect|getClientRects|offsetTop|getScreenCTM|(page|client|scroll)Y|pageYOffset|scrollTop|scrollHeight)\b/;
const IS_VERTICAL = /top|bottom|height|\by\b|[a-z]Y(Offset)?\b/i;
const HIT_TESTS = /\b(elements?|caretRange|caretPosition)FromPoint\(\s*[^)\s]+\s*,/;
export const READS_BODY =
  /\brootElement\.child(AtIndex|renCount)|(?<!, ?)\bdocument\.(body|documentElement|head)\.(child(Nodes|ren|ElementCount)|(first|last)(Element)?Child|(inner(Text|HTML)|textContent)\b(?!\s*\+?=[^=]))/;
const FINDS_OUTPUT_TAGS =
  /\bdocument\.(all[.[(]|(getElementsByTagName|querySelector(All)?)\(\\?["'](div|p|span|br|\*)\\?["'])/;

/**
 * Declines a page that may fail only because js-test.js prints into it, which moves its content down and adds
 * elements. Without that output it would pass, and nobody would have decided that it should.
 */
export function rejectFailuresFromOutput(
  { scripts, document, dialect }: Analysis,
  baseline: Baseline | undefined,
): void {
  const failures = baseline?.lines.filter((line) => line.verdict === 'FAIL' && !line.author) ?? [];
  if (!document || failures.length === 0 || baseline!.threw) return;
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
      );
  }
}

/** Declines a page whose uncaught error may be thrown by js-test.js itself, as it prints. */
export function rejectErrorsFromPrinting({ sites, document, dialect }: Analysis, baseline: Baseline | undefined): void {
  if (!baseline?.threw || !document) return;
  const { lines } = baseline;
  const isInvalidXml = sites.find(
    ({ kind, fn, node }) => document.markup.xml && kind === 'print' && sourceOf(fn.script, node).includes('<br>'),
  );
  // Output from the <head> lands outside the body, and js-test.js then cannot put a description before it.
  const lostDescription =
    dialect.createsElements &&
    !lines.some(({ text }) => text.startsWith('On success')) &&
    lines.some(({ text }) => /^Starting worker|^PASS/.test(text))
      ? sites.find(({ kind }) => kind === 'description' || kind === 'worker')
      : undefined;
  const site = isInvalidXml ?? lostDescription;
  if (site)
    decline(
      site.fn.script,
      site.node,
      'sees-harness',
      'The test throws today, perhaps only because js-test.js cannot print this.',
    );
}

const COUNTS_SCRIPTS = /\bdocument\.(scripts|getElementsByTagName\(\\?["']script\\?["']\))(\.length(?! *- *1)|\[[1-9])/;
const READS_LINE_NUMBER = /\b(lineno|lineNumber|lineNo)\b|\.line\b/;

/** Declines a page that depends on where its own scripts and lines are, since the migration moves them. */
export function rejectSelfInspection({ sites, scripts, calls }: Analysis): void {
  for (const script of scripts.filter(({ subframe, helper }) => !subframe && !helper)) {
    const found = COUNTS_SCRIPTS.exec(script.text);
    if (found)
      decline(
        script,
        found.index,
        'sees-harness',
        'This counts the scripts of the page, and testharness.js takes one more.',
      );
  }
  if (!scripts.some(({ text }) => READS_LINE_NUMBER.test(text) && /error|throw/i.test(text))) return;
  for (const { kind, fn, node } of sites) {
    const source = kind !== 'fail' && kind !== 'description' && calls.isReachable(fn) ? sourceOf(fn.script, node) : '';
    // A made-up event has whatever number the page gave it.
    if (
      READS_LINE_NUMBER.test(source) &&
      !/new ErrorEvent|typeof|Undefined/.test(source) &&
      (kind !== 'check' || /[1-9]/.test(source))
    )
      decline(fn.script, node, 'sees-harness', 'This checks a line number, and the migration moves the lines.');
  }
}
