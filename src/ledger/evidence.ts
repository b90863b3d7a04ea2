import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import type { Site } from '../analyse/site.js';
import { groupBy, partitionPoint } from '../model/collections.js';
import { renderedText } from '../read/html-text.js';
import { follows, precedes } from '../trace/memory.js';
import type { Print, Trace } from '../trace/model.js';
import { isBoilerplate, keyOf, type Baseline, type Line } from './baseline.js';
import type { Control } from './control.js';
import { Matcher, repeats, type Claim, type Reading } from './match.js';
import { staticTextTest } from './page-text.js';
import { captureText, outlineOf } from './shapes.js';

const PRINTING = new Set(['check', 'run', 'wait-for', 'pass', 'fail', 'print']);

/** What the baseline shows of each way in which a site can run. */
export class Evidence {
  /** Those that can leave a line. */
  readonly prints: Print[];
  /** In the order of their lines. */
  readonly claims: Claim[] = [];
  readonly unclaimed: Line[] = [];
  readonly described = new Set<Line>();
  private readonly printsBySite: Map<Site, Print[]>;
  private claimsByPrint = new Map<Print, Claim[]>();
  private claimsBySite = new Map<Site, Claim[]>();
  private finishes: Print[] | undefined;
  private readonly contested = new Set<Print>();
  private readonly suspects = new Set<Print>();

  constructor(
    analysis: Analysis,
    readonly trace: Trace,
    readonly baseline: Baseline | undefined,
    control: Control,
    reading: Reading,
  ) {
    this.prints = trace.prints.filter(({ site }) => PRINTING.has(site.kind));
    for (const print of this.prints) {
      const mayBe = print.parts.some(
        ({ text }) => text?.includes('TEST COMPLETE') || text?.includes('successfullyParsed'),
      );
      if (mayBe && isBoilerplate(outlineOf(print))) print.isQuiet = true;
    }
    this.printsBySite = groupBy(trace.prints, ({ site }) => site);
    if (baseline) {
      const isStatic = staticTextTest(analysis);
      this.findDescription(baseline.lines, isStatic);
      const lines = baseline.lines.filter((line) => !this.described.has(line));
      const matcher = new Matcher(this.prints, lines, {
        dialect: analysis.dialect,
        isStatic,
        mayBePageText: (print) => this.mayBePageText(print),
        writtenFrom: this.startOfWrittenText(),
        reading,
        isSure: (print) => control.isSure(print),
      });
      [this.claims, this.unclaimed] = [matcher.claims, matcher.unclaimed];
    }
    this.indexClaims();
    for (const claim of this.claims) {
      if (claim.rivals.length > 0) for (const print of [claim.print, ...claim.rivals]) this.contested.add(print);
      if (showsFailure(claim)) for (const print of [claim.print, ...claim.rivals]) this.suspects.add(print);
    }
  }

  /** Gives the lines of prints that turn out never to have run to their rivals. */
  handOver(neverRan: (print: Print) => boolean): void {
    const contested = this.claims.filter(({ rivals }) => rivals.length > 0);
    for (const claim of contested) {
      const [print, ...rivals] = [claim.print, ...claim.rivals].filter((other) => !neverRan(other));
      if (print) Object.assign(claim, { print, rivals });
    }
    if (contested.length > 0) this.indexClaims();
  }

  private indexClaims(): void {
    this.claimsByPrint = groupBy(this.claims, ({ print }) => print);
    this.claimsBySite = groupBy(this.claims, ({ print }) => print.site);
  }

  printsOf(site: Site): Print[] {
    return this.printsBySite.get(site) ?? [];
  }

  claimsOf(subject: Site | Print): Claim[] {
    return ('parts' in subject ? this.claimsByPrint.get(subject) : this.claimsBySite.get(subject)) ?? [];
  }

  /** Whether the line of this number is not blank. */
  isPrinted(number: number): boolean {
    const lines = this.baseline?.lines ?? [];
    return lines[partitionPoint(lines, (line) => line.number < number)]?.number === number;
  }

  /** The first blank line after the ending, where the page writes text of its own. */
  private startOfWrittenText(): number {
    let number = this.baseline?.ending;
    if (!number || !this.trace.mutations.some(({ kind }) => kind === 'writes')) return Infinity;
    while (this.isPrinted(number)) number++;
    return number;
  }

  /** Whether a line after the ending may as well be the page's own text, as nothing says that this prints so late. */
  mayBePageText({ site, task, at }: Print): boolean {
    const { mutations, prints } = this.trace;
    if (site.kind !== 'print' || !mutations.some(({ kind }) => kind === 'writes')) return false;
    this.finishes ??= prints.filter((print) => print.site.kind === 'finish');
    const isAfter = (finish: Print): boolean => finish.at < at && precedes(finish.task, finish.at, task);
    return !follows(task, ({ via }) => via === 'window load') && !this.finishes.some(isAfter);
  }

  /** The first PASS line that its check no longer prints. */
  get outdatedLine(): Line | undefined {
    return this.claims.find(({ failed, lines }) => failed && lines[0]!.verdict === 'PASS')?.lines[0];
  }

  isContested(print: Print): boolean {
    return this.contested.has(print);
  }

  mayHaveRun(print: Print): boolean {
    return this.claimsByPrint.has(print) || this.contested.has(print);
  }

  mayHaveFailed(print: Print): boolean {
    return this.suspects.has(print);
  }

  /** The one claim of a site that runs at most once. */
  soleClaim(site: Site): Claim | undefined {
    const prints = this.printsOf(site);
    const claims = this.claimsOf(site);
    const isSole = prints.length === 1 && claims.length === 1 && !repeats(prints[0]!) && !this.isContested(prints[0]!);
    return isSole ? claims[0] : undefined;
  }

  /** The text that an expression of a site's arguments gave, in each run. Undefined where one cannot be told. */
  textsOf(site: Site, gap: t.Node): string[] | undefined {
    const texts = new Set<string | undefined>();
    for (const print of this.printsOf(site)) {
      const value = print.fills.get(gap);
      if (value?.kind === 'known') texts.add(String(value.value));
      else if (!print.parts.some((part) => part.gap === gap) || print.isQuiet !== false) return undefined;
      else if (print.parts.every((part) => part.gap !== gap || part.text !== undefined))
        texts.add(captureText(print, '', (part) => part.gap === gap));
      else if (!this.baseline) return undefined;
      else
        for (const claim of this.claimsOf(print))
          texts.add(claim.failed ? undefined : captureText(print, textOf(claim), (part) => part.gap === gap));
    }
    return texts.size > 0 && !texts.has(undefined) ? ([...texts] as string[]) : undefined;
  }

  private findDescription(lines: Line[], isStatic: (line: Line) => boolean): void {
    const descriptions = this.trace.prints.filter(({ site }) => site.kind === 'description');
    const isKnown = descriptions.every(({ parts }) => parts.every(({ text }) => text !== undefined));
    const texts = descriptions.map(({ parts }) => keyOf(renderedText(parts.map(({ text }) => text ?? '').join(''))));
    const end = lines.findIndex(({ text }) => text.startsWith('On success, you will see'));
    // A worker's description reaches the page without the closing line.
    if (end < 0) {
      for (const line of lines) if (texts.includes(line.key)) this.described.add(line);
    }
    let shown = '';
    for (let index = end - 1; index >= 0 && !lines[index]!.author; index--) {
      const line = lines[index]!;
      shown = line.key + shown;
      const belongs = isKnown
        ? texts.some((text) => text.includes(shown))
        : index === end - 1 || (!line.verdict && !isStatic(line));
      if (!belongs && !(index === end - 1 && texts.some(Boolean))) break;
      this.described.add(line);
    }
  }
}

export function showsFailure({ failed, lines, print }: Claim): boolean {
  return failed || (print.site.kind !== 'check' && lines.some(({ verdict }) => verdict === 'FAIL'));
}

/** All that a claim's lines hold, with the blank lines between them. */
export function textOf({ lines }: Claim): string {
  if (lines.length === 1) return lines[0]!.text;
  return lines
    .map(({ text, number }, index) => '\n'.repeat(index > 0 ? number - lines[index - 1]!.number : 0) + text)
    .join('');
}

/** The exception that a passing check printed. */
export function exceptionIn(claim: Claim): string | undefined {
  const marker = / (?:threw exception|rejected promise +with) (?![^]* threw exception )([^]*?)\.?\s*$/;
  return claim.failed ? undefined : marker.exec(textOf(claim))?.[1];
}
