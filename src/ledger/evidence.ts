import type * as t from '@babel/types';
import type { Site } from '../analyse/site.js';
import { append, groupBy } from '../model/collections.js';
import type { Guard, Print, Task, Trace } from '../trace/model.js';
import { printsHtml } from '../trace/shown.js';
import { hasLine, isBoilerplate, type Baseline, type Line } from './baseline.js';
import { captureText } from './capture.js';
import { repeats, type Claim, type Match } from './match.js';
import { isAnchored, isBlank } from './shapes.js';

const PRINTING = new Set(['check', 'run', 'wait-for', 'pass', 'fail', 'print']);

/** The prints that can leave a line. */
export function printingIn({ prints }: Trace): Print[] {
  return prints.filter(({ site }) => PRINTING.has(site.kind));
}

/** What the baseline shows of each way in which a site can run. */
export class Evidence {
  readonly prints: readonly Print[];
  /** In the order of their lines. */
  readonly claims: readonly Claim[];
  readonly unclaimed: readonly Line[];
  private readonly printsBySite: Map<Site, Print[]>;
  private readonly claimsByPrint: Map<Print, Claim[]>;
  private readonly claimsBySite: Map<Site, Claim[]>;
  private readonly contested = new Map<Print, Claim[]>();
  private readonly suspects = new Set<Print>();
  /** Those that run, and whose line no baseline would show. */
  private readonly unseen = new Set<Print>();

  constructor(
    readonly trace: Trace,
    readonly baseline: Baseline | undefined,
    private readonly match: Match,
  ) {
    this.prints = printingIn(trace);
    this.claims = match.claims;
    this.unclaimed = match.unclaimed;
    this.printsBySite = groupBy(trace.prints, ({ site }) => site);
    this.claimsByPrint = groupBy(this.claims, ({ print }) => print);
    this.claimsBySite = groupBy(this.claims, ({ print }) => print.site);
    for (const claim of this.claims) {
      if (claim.rivals.length > 0)
        for (const print of [claim.print, ...claim.rivals]) append(this.contested, print, claim);
      if (showsFailure(claim)) for (const print of [claim.print, ...claim.rivals]) this.suspects.add(print);
    }
    // Once the page has loaded, the runner takes its text inside `finishJSTest()`, and misses what that code prints next.
    const finished = new Map<Task, Guard>();
    for (const print of trace.prints) {
      if (print.site.kind === 'finish') finished.set(print.task, print.guard);
      const isTooLate = baseline && finished.get(print.task) === print.guard && !this.mayHaveRun(print);
      if (isTooLate || printsBoilerplate(print)) this.unseen.add(print);
    }
  }

  /** The same, with the lines of prints that turn out never to have run given to their rivals. */
  without(neverRan: (print: Print) => boolean): Evidence {
    if (this.contested.size === 0) return this;
    const claims = this.claims.map((claim) => {
      const [print, ...rivals] = [claim.print, ...claim.rivals].filter((other) => !neverRan(other));
      return print && claim.rivals.length > 0 ? { ...claim, print, rivals } : claim;
    });
    return new Evidence(this.trace, this.baseline, { ...this.match, claims });
  }

  printsOf(site: Site): readonly Print[] {
    return this.printsBySite.get(site) ?? [];
  }

  claimsOf(subject: Site | Print): readonly Claim[] {
    return ('parts' in subject ? this.claimsByPrint.get(subject) : this.claimsBySite.get(subject)) ?? [];
  }

  /** One claim for each run. `shouldEvaluateTo("a", true)` prints a line for the type, and another for the value. */
  runsOf(subject: Site | Print): Claim[] {
    return this.claimsOf(subject).filter(
      (claim) =>
        claim.print.site.name !== 'shouldEvaluateTo' ||
        !this.showsEachRun(claim.print) ||
        this.claimsOf(claim.print)[0] === claim,
    );
  }

  /** Whether a passing run of the print leaves nothing in the baseline. Undefined where the source does not tell. */
  isQuiet(print: Print): boolean | undefined {
    return this.unseen.has(print) || print.isQuiet;
  }

  /** Whether a run of the print may leave a line. */
  isVisible(print: Print): boolean {
    return this.isQuiet(print) !== true && !isBlank(print);
  }

  /** Whether the baseline has one claim for each run of the print. */
  showsEachRun(print: Print): boolean {
    // `debug(event.type)` has no fixed text, but is never blank.
    const isNeverBlank =
      print.task.trigger === 'event' &&
      print.parts.some(({ hole }) => hole?.path === '.type' || hole?.path === 'event.type');
    const isToldApart =
      isAnchored(print.shown) ||
      (isNeverBlank && this.claimsByPrint.has(print)) ||
      (!repeats(print) && this.claimsByPrint.has(print));
    return (
      this.isQuiet(print) === false &&
      !isBlank(print) &&
      isToldApart &&
      (print.site.name !== 'shouldEvaluateTo' || !(print.guard.repeats || print.task.repeats))
    );
  }

  /** Whether the line of this number is not blank. */
  isPrinted(number: number): boolean {
    return this.baseline !== undefined && hasLine(this.baseline, number);
  }

  /** The first PASS line that its check no longer prints. */
  get outdatedLine(): Line | undefined {
    return this.claims.find(({ failed, lines }) => failed && lines[0]!.verdict === 'PASS')?.lines[0];
  }

  isContested(print: Print): boolean {
    return this.contested.has(print);
  }

  /** The prints that may have left a line in its place, or in whose place it may have. */
  rivalsOf(print: Print): Print[] {
    return (this.contested.get(print) ?? []).flatMap((claim) => [claim.print, ...claim.rivals]);
  }

  /** Whether each ran once and left the same text, as the handlers of `a().catch(log).then(b).catch(log)` may. */
  areInterchangeable(first: Print, second: Print): boolean {
    const [ours, theirs] = [first, second].map((print) => (repeats(print) ? undefined : this.claimsOf(print)[0]));
    return ours !== undefined && theirs !== undefined && textOf(ours) === textOf(theirs);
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
      else if (!print.parts.some((part) => part.gap === gap) || this.isQuiet(print) !== false) return undefined;
      else if (print.parts.every((part) => part.gap !== gap || part.text !== undefined))
        texts.add(captureText(print, '', (part) => part.gap === gap));
      else if (!this.baseline) return undefined;
      else
        for (const claim of this.claimsOf(print))
          texts.add(claim.failed ? undefined : captureText(print, textOf(claim), (part) => part.gap === gap));
    }
    return texts.size > 0 && !texts.has(undefined) ? ([...texts] as string[]) : undefined;
  }
}

/** Whether the page prints a line that the harness prints too, as with `debug("TEST COMPLETE")`. */
export function printsBoilerplate({ shown }: Print): boolean {
  return (
    shown.some((text) => text.includes('TEST COMPLETE') || text.includes('successfullyParsed')) &&
    isBoilerplate(shown.join('?'))
  );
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

/** What a claim's lines hold, without the PASS that the harness put before it. */
export function messageIn(claim: Claim): string {
  return printsHtml(claim.print.site) ? textOf(claim) : textOf(claim).slice('PASS '.length);
}
