import { hasElementNamed, type Analysis } from '../analyse/analyse.js';
import type { Print, Trace } from '../trace/model.js';
import { follows, precedes } from '../trace/timing.js';
import { trace, type Distrust } from '../trace/trace.js';
import { endOfDescription, hasLine, keyOf, type Baseline, type Line } from './baseline.js';
import { Control, type Blindness } from './control.js';
import { Evidence, printingIn, printsBoilerplate } from './evidence.js';
import { COST, matchLines, type Claim } from './match.js';
import { staticTextTest } from './static-text.js';

/** A trace, and the baseline as it reads against that. */
export interface Reading {
  readonly evidence: Evidence;
  /** The lines of the description. */
  readonly described: ReadonlySet<Line>;
  /** The lines that look printed, and that nothing is seen to print. */
  readonly stray: readonly Line[];
  readonly cost: number;
}

/** With no baseline to go by, the trace may work as hard as for one of this length. */
const LINES_WITHOUT_BASELINE = 200;

/** Traces the page with as little distrust as will explain its baseline. */
export function bestReading(
  analysis: Analysis,
  baseline: Baseline | undefined,
  blindness: Blindness,
  isWary: boolean,
): Reading {
  const expected = {
    lineCount: baseline?.lines.length ?? LINES_WITHOUT_BASELINE,
    hasFailure: baseline !== undefined && (baseline.threw || baseline.lines.some(({ text }) => text.includes('FAIL'))),
  };
  const isStatic = staticTextTest(analysis);
  const read = (traced: Trace, allowsOutdated = false): Reading => {
    const control = Control.of(traced.prints, blindness, analysis.hasUnknownCallers);
    const described = describedLines(traced, baseline?.lines ?? [], isStatic);
    const lines = baseline?.lines.filter((line) => !described.has(line)) ?? [];
    const match = matchLines(
      printingIn(traced).filter((print) => !printsBoilerplate(print)),
      lines,
      {
        dialect: analysis.dialect,
        isSure: (guard) => control.isSure(guard),
        isStatic,
        mayBePageText: pageTextTest(traced),
        writtenFrom: startOfWrittenText(traced, baseline),
        allowsOutdated,
      },
    );
    const evidence = new Evidence(traced, baseline, match);
    return { evidence, described, stray: strayLines(evidence, analysis, isStatic), cost: match.cost };
  };

  let distrust: Distrust = { values: isWary };
  let best = read(trace(analysis, expected, distrust));
  if (!baseline) return best;
  // The baseline may come from a browser that has no `eventSender`.
  if (best.evidence.trace.shellGuards.length > 0 && best.cost >= COST.missingLine) {
    const next = read(trace(analysis, expected, { ...distrust, shell: true }));
    if (next.cost <= best.cost - COST.missingLine / 2) [best, distrust] = [next, { ...distrust, shell: true }];
  }
  for (const more of isWary ? [] : [{ events: true }, { values: true }]) {
    const next = flawsOf(best) > 0 ? read(trace(analysis, expected, { ...distrust, ...more })) : best;
    if (flawsOf(next) < flawsOf(best)) best = next;
  }
  const outdated = best.stray.length > 0 ? read(best.evidence.trace, true) : best;
  return outdated.stray.length === 0 ? outdated : best;
}

/** How many signs there are that the trace took too much on trust. */
function flawsOf({ stray, evidence }: Reading): number {
  const { tasks, prints } = evidence.trace;
  // One call of a function that a string names does not get to `if (++count == 2) finishJSTest();`.
  const missesFinish =
    tasks.some(({ trigger, isOneShot }) => trigger === 'callback' && isOneShot) &&
    !prints.some(({ site }) => site.kind === 'finish');
  return stray.length + evidence.claims.filter(swallowsVerdict).length + Number(missesFinish);
}

/** A message of which only some lines are PASS lines may have taken those from a check which the trace missed. */
function swallowsVerdict({ lines }: Claim): boolean {
  return lines.some(({ verdict }) => !verdict) && lines.some(({ verdict }) => verdict === 'PASS');
}

/** A test for whether a print's line after the ending may as well be text that the page wrote. */
export function pageTextTest({ mutations, prints }: Trace): (print: Print) => boolean {
  const writes = mutations.some(({ kind }) => kind === 'writes');
  const finishes = writes ? prints.filter(({ site }) => site.kind === 'finish') : [];
  // `finishJSTest()` prints the ending, so a print that has to come before it cannot be below it.
  const endsByHarness = finishes.some(({ site }) => site.name !== 'notifyDone') || finishes.length === 0;
  return ({ site, task, at }) =>
    writes &&
    endsByHarness &&
    site.kind === 'print' &&
    !follows(task, ({ trigger }) => trigger === 'page load') &&
    !finishes.some((finish) => finish.at < at && precedes(finish.task, finish.at, task));
}

/** The first blank line after the ending, where the page writes text of its own. */
function startOfWrittenText({ mutations }: Trace, baseline: Baseline | undefined): number {
  let number = baseline?.ending;
  if (!number || !mutations.some(({ kind }) => kind === 'writes')) return Infinity;
  while (hasLine(baseline!, number)) number++;
  return number;
}

/** The description stands right above the line "On success, you will see…". */
function describedLines({ prints }: Trace, lines: readonly Line[], isStatic: (line: Line) => boolean): Set<Line> {
  const descriptions = prints.filter(({ site }) => site.kind === 'description');
  const isKnown = descriptions.every(({ shown }) => shown.length === 1);
  const texts = descriptions.map(({ shown }) => keyOf(shown.join('')));
  const end = endOfDescription(lines);
  // A worker's description reaches the page without that line.
  const described = new Set(end < 0 ? lines.filter(({ key }) => texts.includes(key)) : []);
  let shown = '';
  for (let index = end - 1; index >= 0 && !lines[index]!.author; index--) {
    const line = lines[index]!;
    shown = line.key + shown;
    const belongs = isKnown
      ? texts.some((text) => text.includes(shown))
      : index === end - 1 || (!line.verdict && !isStatic(line));
    if (!belongs && !(index === end - 1 && texts.some(Boolean))) break;
    described.add(line);
  }
  return described;
}

function strayLines(
  { unclaimed, claims, baseline }: Evidence,
  analysis: Analysis,
  isStatic: (line: Line) => boolean,
): readonly Line[] {
  if (unclaimed.length === 0 || !analysis.document) return unclaimed;
  // The harness's own lines stand in its console too. So does the description, unless the markup gives each a place.
  const isPlaced = (id: string): boolean => hasElementNamed(analysis, id);
  const harnessLine =
    isPlaced('description') && isPlaced('console')
      ? /^PASS successfullyParsed/
      : /^(On success|PASS successfullyParsed)/;
  const inConsole = [
    ...claims.map(({ lines }) => lines[0]!),
    ...baseline!.lines.filter(({ text }) => harnessLine.test(text)),
  ];
  const [first, last] = [Math.min, Math.max].map((pick) =>
    inConsole.reduce((edge, { number }) => pick(edge, number), inConsole[0]?.number ?? 0),
  ) as [number, number];
  // A page with `output.textContent = "PASS"` can show a verdict that no site printed.
  const spellsVerdict = analysis.scripts.some(({ text }) => /["'`>]\s*(PASS|FAIL)/.test(text));
  const looksPrinted = ({ verdict, text, number }: Line): boolean =>
    ((verdict !== undefined || /PASS |FAIL /.test(text)) && !spellsVerdict) ||
    (!analysis.usesConsoleElement && first < number && number < last);
  return unclaimed.filter((line) => looksPrinted(line) && !isStatic(line));
}
