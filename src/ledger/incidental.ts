import type { Analysis } from '../analyse/analyse.js';
import { append } from '../model/collections.js';
import type { IncidentalKind } from '../model/ledger.js';
import type { Guard, Opaque, Part, Print } from '../trace/model.js';
import { isEquality } from '../trace/site-calls.js';
import { captureText } from './capture.js';
import { Evidence, textOf } from './evidence.js';
import { repeats } from './match.js';

/** Why a value of the browser's need not be held. */
export type LetGo = Extract<IncidentalKind, 'wording' | 'input' | 'repeated'>;

/** Tells the printed values that a pin must hold from the incidental ones. */
export class ShownValues {
  private readonly asserted = new Map<Opaque, Print[]>();

  constructor(
    private readonly evidence: Evidence,
    private readonly analysis: Analysis,
  ) {
    for (const print of evidence.prints) {
      const hasRun = !evidence.baseline || evidence.mayHaveRun(print) || print.isQuiet === true;
      if (print.asserts && hasRun) append(this.asserted, print.asserts, print);
    }
  }

  /** The parts of a print that show a value of the browser's which nothing else holds. */
  heldIn(print: Print): Part[] {
    return print.parts.filter((part) => part.hole?.fromBrowser && part.gap && !this.letGo(print, part));
  }

  letGo(print: Print, part: Part): LetGo | undefined {
    const hole = part.hole!;
    if (hole.role === 'wording') return this.isSpelledOut(print, part) ? undefined : 'wording';
    // `debug("Clicking at " + x); eventSender.mouseMoveTo(x, y);`
    if (
      this.evidence.trace.inputs.has(hole.origin ?? hole) &&
      print.site.kind !== 'pass' &&
      !print.subject.some((own) => own === part && print.site.kind === 'check')
    )
      return 'input';
    // `shouldBe("getElementById('" + boxes[i].id + "').offsetWidth", "10")` only says which box.
    if (
      print.site.kind === 'check' &&
      print.subject.includes(part) &&
      print.subject.length > 1 &&
      hole.path?.endsWith('.id')
    )
      return 'input';
    // So does `debug("Testing " + boxes[i].id)`, in the page's own loop over its fixtures.
    if (print.site.kind === 'print' && /^(querySelectorAll|getElementsBy\w+)\(\)\[\]\.id$/.test(hole.path ?? ''))
      return 'input';
    return this.isRepeated(print, part) ? 'repeated' : undefined;
  }

  /** A page that throws `new Error("Stop here")` and prints the message tests that the message arrives. */
  private isSpelledOut(print: Print, part: Part): boolean {
    return this.evidence
      .claimsOf(print)
      .some((claim) => this.spells(captureText(print, textOf(claim), (other) => other === part)));
  }

  /** Whether the page has this message of an exception as a string of its own. */
  spells(message: string | undefined): boolean {
    return (
      Boolean(message) &&
      this.analysis.scripts.some(({ text }) =>
        [`("${message}"`, `('${message}'`].some((literal) => text.includes(literal)),
      )
    );
  }

  private isRepeated(print: Print, part: Part): boolean {
    const hole = part.hole!;
    const { site, subject, parts } = print;
    // `shouldBe("" + size, "3")`
    const isWholeSubject =
      subject.includes(part) && subject.every((other) => other === part || /^["']?$/.test(other.text ?? '?'));
    if (site.kind === 'check' && isWholeSubject && isEquality(site))
      return parts.every((other) => other === part || !other.hole?.fromBrowser);
    // `debug("got " + x); shouldBe("x", "3");`
    const checks = this.asserted.get(hole) ?? [];
    if (checks.some((check) => check.guard === print.guard || !repeats(check))) return true;
    // `if (x == 3) testPassed("got " + x);`
    for (let guard: Guard | undefined = print.guard; guard; guard = guard.parent)
      if (guard.settled?.includes(hole)) return true;
    return false;
  }
}

/** The name in the text of an exception. A plain `Error` says nothing without its message. */
export function errorNameIn(text: string): string | undefined {
  return /^(\w+Error)(?::|$)/.exec(text)?.[1];
}
