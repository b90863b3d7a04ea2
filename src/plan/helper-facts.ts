import { isWithin } from '../analyse/ast.js';
import type { Fn } from '../analyse/scan.js';
import { decline, type Script } from '../analyse/script.js';
import { withArms } from '../analyse/site.js';
import { lineLocation } from '../ledger/baseline.js';
import { showsFailure } from '../ledger/evidence.js';
import type { Mark } from '../ledger/pins.js';
import { placeOf } from '../ledger/refusals.js';
import type { Print, StackFrame } from '../trace/model.js';
import { stackOf } from '../trace/paths.js';
import type { Facts } from './facts.js';
import type { Rethrows } from './rethrows.js';

/** What a shared helper's new form takes for granted of a value that its pages pass. */
export interface Assumption {
  /** The offsets of the check and of the expression. */
  site: number;
  gap: number;
  holds: (text: string) => boolean;
}

/** What a page has to know of a shared helper, which was migrated without it. */
export interface HelperFacts {
  marks: Mark[];
  /** The offsets of the handlers that pass the failure of an assertion on. */
  rethrows: Set<number>;
  assumptions: Assumption[];
  /** The globals that it knows by new names. */
  renames: Map<string, string>;
  opensSubtests: boolean;
  /** The offsets of the checks whose failure stops nothing. */
  nonFatal: Set<number>;
  /** It evaluates strings, which can name any global. */
  evaluates: boolean;
}

/** The page's own call that leads to a print of a shared helper, where a subtest around it would get a failure. */
export function wrappableCall(print: Print, helpers: Map<Script, HelperFacts>): StackFrame | undefined {
  const { task } = print;
  const frame = stackOf(print).find((outer) => outer.callee && !helpers.has(outer.script));
  const isPlain = frame?.task === task && frame.node !== task.node && frame.node.type === 'CallExpression';
  return isPlain && !frame.callee!.async ? frame : undefined;
}

/** Declines a page that the one form of a shared helper does not serve. */
export function checkAgainstHelpers({ analysis, account, helpers }: Facts, { swallowsFailure }: Rethrows): void {
  if (helpers.size === 0) return;
  const { sites, program } = analysis;
  const { evidence, marks } = account;
  const declineAt = (
    print: Print,
    code: 'unsupported-check' | 'stops-at-failure',
    message: string,
    remedy: string,
  ): never => {
    const line = evidence.claimsOf(print)[0]?.lines[0];
    const { script, node } = placeOf(print);
    return decline(script, node, code, message, {
      remedy,
      baselineLine: line && lineLocation(evidence.baseline!.file, line.number),
    });
  };
  for (const site of sites.flatMap(withArms)) {
    const [print] = evidence.printsOf(site);
    for (const { gap, holds } of (print &&
      helpers.get(site.fn.script)?.assumptions.filter((one) => one.site === site.node.start)) ??
      []) {
      const node = [...print!.fills.keys()].find(({ start }) => start === gap);
      const odd = node && evidence.textsOf(site, node)?.find((text) => !holds(text));
      if (odd !== undefined)
        declineAt(
          print!,
          'unsupported-check',
          `This shared helper pastes the page's ${JSON.stringify(odd)} into code, where it is not plain text.`,
          'For that one value, write the check in the page in place of the call of the helper.',
        );
    }
  }
  // A call in a string, or in a `try` that becomes one assertion, is part of that assertion.
  const attempts = sites.filter(({ node }) => node.type === 'TryStatement');
  const getsSubtest = (call: StackFrame | undefined): boolean => {
    const fn = call && (program.fnAround(call.node) as Fn | undefined);
    return fn !== undefined && !attempts.some((site) => site.fn === fn && isWithin(call!.node, site.node));
  };
  const isLost = (print: Print): boolean =>
    /^(check|fail|run)$/.test(print.site.kind) &&
    helpers.get(print.site.fn.script)?.nonFatal.has(print.site.node.start!) === false &&
    !marks.needs.has(print) &&
    swallowsFailure(print.exceptionEdge) &&
    !getsSubtest(wrappableCall(print, helpers));
  const lost = evidence.prints.find(isLost);
  if (lost)
    declineAt(
      lost,
      'unsupported-check',
      "The page's own error handler would take this failure of a shared helper.",
      'Make that handler a function of the page with a parameter, as in function (error) { … }.',
    );
  const callOf = (print: Print): unknown =>
    stackOf(print).find((frame) => frame.callee && (!helpers.has(frame.script) || frame.node === print.task.node));
  const isCheck = ({ site }: Print): boolean => site.kind === 'check' || site.kind === 'fail' || site.kind === 'pass';
  const checks = evidence.claims.filter(({ print }) => isCheck(print));
  checks.forEach((claim, index) => {
    const { print } = claim;
    const next = checks[index + 1]?.print;
    if (
      !next ||
      !showsFailure(claim) ||
      helpers.get(print.site.fn.script)?.nonFatal.has(print.site.node.start!) !== false
    )
      return;
    const isSameRun = callOf(next) === callOf(print) && next.task === print.task;
    // In a callback of the helper's own, a failure has no subtest, and ends the page.
    const endsPage = print.task.parent !== undefined && !wrappableCall(print, helpers);
    if ((isSameRun || endsPage) && next.site.kind === 'check')
      declineAt(
        print,
        'stops-at-failure',
        'A check of a shared helper fails in the baseline, and the checks after it would no longer run.',
        'Fix the failure and reset the baseline, or write this one call out in the page.',
      );
  });
}
