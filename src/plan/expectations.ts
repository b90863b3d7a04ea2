import type { Analysis } from '../analyse/analyse.js';
import { parentOf, textOf } from '../analyse/ast.js';
import { matches, type BaselineLine, type Pattern } from '../analyse/baseline.js';
import { isConditional } from '../analyse/control-flow.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/sites.js';
import { gapsOf, templateOf } from '../analyse/template.js';
import type { Caution } from '../model/migration.js';
import { explainLines, staticTextTest } from './explained-lines.js';
import { classifyPrints, isAnchored, printedPattern, type Purpose } from './printing.js';
import { mentions } from './reach.js';

/** The checks that only the baseline made, with each of its lines accounted for. */
export interface Expectations {
  purposes: Map<Site, Purpose>;
  /** The text of each `value` that is printed exactly once. The others are recorded as they come. */
  inline: Map<Site, string>;
  /** What those others must add up to. */
  recorded?: string[];
  /** Lines that the page's scripts put into the document. */
  pageLines: string[];
  /** The page can show a FAIL of its own. */
  showsVerdicts: boolean;
  /** The baseline has a failure that no site explains, so any check may be the one. */
  hasUnexplainedFailure: boolean;
}

export const USES_CONSOLE_ELEMENT = /["'#]console["'\s]|\bconsole\.(appendChild|innerHTML|textContent|insertBefore)/;

export function planExpectations(analysis: Analysis, caution: Caution): Expectations {
  const purposes = classifyPrints(analysis);
  const lines = analysis.baseline?.lines ?? [];
  const printsAnything = [...purposes].some(
    ([site, purpose]) => purpose === 'value' && site.kind === 'print' && !isAnchored(printedPattern(site)),
  );
  if (printsAnything) recordVagueText(analysis, purposes);
  recordLookAlikes(lines, purposes);
  const values = [...purposes].filter(([, purpose]) => purpose === 'value').map(([site]) => site);

  const { described, printed } = explainLines(analysis, purposes);
  const first = lines.findIndex((line) => printed.has(line));
  const last = lines.findLastIndex((line) => printed.has(line));
  const isStatic = staticTextTest(analysis);
  const writesToConsole = mentions(analysis, USES_CONSOLE_ELEMENT);
  const showsVerdicts = hasOwnVerdicts(analysis);
  const patterns = values
    .filter(({ kind }) => kind === 'print')
    .map((site) => ({ site, pattern: printedPattern(site) }));
  const passLines = new Map(
    values.flatMap((site) =>
      site.kind === 'pass' ? analysis.outcomes.of(site).lines.map((line) => [line, site] as const) : [],
    ),
  );

  const valueLines: { text: string; sites: Site[] }[] = [];
  const pageLines: string[] = [];
  let hasUnexplainedFailure = false;
  let lastValueAt = -2;
  const open = lines
    .map((line, index) => ({ line, index }))
    .filter(({ line }) => !printed.has(line) || passLines.has(line));
  for (const { line, index } of open) {
    const passSite = passLines.get(line);
    if (passSite)
      valueLines.push({ text: passSite.name === 'debug' ? line.text : line.text.slice(5), sites: [passSite] });
    if (printed.has(line) || described.has(line)) continue;
    const inConsole = first < index && index < last;
    const sites = patterns
      .filter(
        ({ pattern }) =>
          startsAt(pattern, lines, index) && (isAnchored(pattern) || inConsole || (index < last && !isStatic(line))),
      )
      .map(({ site }) => site);
    // A value can span lines, and only its first has the text around it.
    const continuesValue =
      sites.length === 0 &&
      !line.verdict &&
      lastValueAt === index - 1 &&
      index < last &&
      !writesToConsole &&
      !isStatic(line);
    if (continuesValue)
      sites.push(...valueLines.at(-1)!.sites.filter((site) => gapsOf(templateOf(site.args[0])).length > 0));
    if (sites.length > 0 && !line.verdict) lastValueAt = index;
    if (line.verdict === 'FAIL') hasUnexplainedFailure ||= sites.length === 0 && (inConsole || !showsVerdicts);
    else if (sites.length > 0) valueLines.push({ text: line.text, sites });
    else if (
      line.verdict
        ? showsVerdicts && (writesToConsole || !inConsole)
        : (writesToConsole || !inConsole) && !isStatic(line)
    )
      pageLines.push(line.text);
  }

  const inline = new Map<Site, string>();
  for (const site of caution === 'literal' ? [] : values) {
    const [only, another] = valueLines.filter(({ sites }) => sites.includes(site));
    const computed = gapsOf(templateOf(site.args[0])).length > 0;
    if (
      only?.sites.length === 1 &&
      !another &&
      computed &&
      (site.kind === 'pass' || !isConditional(site.node)) &&
      analysis.calls.runsOnce(site.node, site.fn)
    )
      inline.set(site, only.text);
  }
  const recorded =
    values.length > inline.size
      ? valueLines.filter(({ sites }) => !inline.has(sites[0]!)).map(({ text }) => text)
      : undefined;
  return {
    purposes,
    inline,
    recorded,
    pageLines: analysis.document ? pageLines : [],
    showsVerdicts,
    hasUnexplainedFailure,
  };
}

const MAX_VALUE_LINES = 10;

/** Whether the pattern is this line, or starts it and goes on in the next ones. */
function startsAt(pattern: Pattern, lines: BaselineLine[], index: number): boolean {
  const { key } = lines[index]!;
  if (matches(pattern, key, true)) return true;
  if (pattern.length < 2 || !isAnchored(pattern.slice(0, 1)) || !key.startsWith(pattern[0]!)) return false;
  return matches(
    pattern,
    lines
      .slice(index, index + MAX_VALUE_LINES)
      .map((line) => line.key)
      .join(' '),
    false,
  );
}

// Where one debug() can print any line, the lines of other open-ended ones cannot be told from its own.
function recordVagueText({ sites }: Analysis, purposes: Map<Site, Purpose>): void {
  for (const site of sites) {
    const pattern = site.kind === 'run' || purposes.get(site) === 'heading' ? printedPattern(site) : [];
    if (pattern.length < 2 || isAnchored(pattern)) continue;
    if (site.kind === 'run')
      decline(
        site.fn.script,
        site.node,
        'unmatched-baseline',
        'What this logs cannot be told apart from the values that debug() prints.',
      );
    purposes.set(site, 'value');
  }
}

// A heading that prints the same line as a value cannot be told from it, so it is recorded too.
function recordLookAlikes(lines: BaselineLine[], purposes: Map<Site, Purpose>): void {
  const prints = (site: Site): ((line: BaselineLine) => boolean) => {
    const pattern = printedPattern(site);
    return ({ key }) => isAnchored(pattern) && matches(pattern, key, true);
  };
  const printing = [...purposes].filter(([{ kind }]) => kind === 'print');
  const shown = [
    ...new Set(printing.flatMap(([site, purpose]) => (purpose === 'value' ? lines.filter(prints(site)) : []))),
  ];
  for (const [site, purpose] of shown.length > 0 ? printing : []) {
    if (purpose === 'heading' && shown.some(prints(site))) purposes.set(site, 'value');
  }
}

function hasOwnVerdicts({ program, sites, document, calls }: Analysis): boolean {
  if (!document) return false;
  if (document.markup.texts.some((text) => /^\s*FAIL/.test(text))) return true;
  return [...program.scans].some(
    ([script, { strings }]) =>
      !script.frame &&
      strings.some((string) => {
        if (!/(^|>|\n)\s*(FAIL|PASS)/.test(textOf(string)) || parentOf(string)!.type === 'ThrowStatement') return false;
        const inSite = sites.some(
          ({ fn, node }) => fn.script === script && node.start! <= string.start! && string.end! <= node.end!,
        );
        return !inSite && calls.isReachable(program.fnAround(string));
      }),
  );
}
