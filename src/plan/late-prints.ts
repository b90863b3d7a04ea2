import type * as t from '@babel/types';
import { isWithin, runsAny, statementOf } from '../analyse/ast.js';
import { anyAncestor, siblingOf } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { sourceOf } from '../analyse/script.js';
import type { Account } from '../ledger/account.js';
import { attributeOf } from '../read/markup.js';
import type { Position, Print, Task } from '../trace/model.js';
import { comesAtOnce, follows, isOnLoad, isReaction } from '../trace/timing.js';
import type { Facts } from './facts.js';
import { mentions } from './reach.js';

const LACKS_SHELL = /^!window\.(testRunner|eventSender|internals|accessibilityController)$/;

/** The prints that the new page still acts on. */
export function activePrints({ account }: Facts): Print[] {
  const { evidence, marks, pinned, unreached, screened, callPins } = account;
  const atCalls = new Set([...callPins.values()].flatMap(({ prints }) => prints));
  return evidence.trace.prints.filter((print) => {
    const { site } = print;
    if (site.kind !== 'print') return /^(check|run|wait-for|pass|fail|worker)$/.test(site.kind);
    return (
      marks.needs.has(print) || atCalls.has(print) || pinned.has(site) || unreached.has(site) || screened.has(site)
    );
  });
}

/**
 * Whether a page that does not wait has to be held open until it has loaded, as the old runner read it only then.
 * testharness.js takes subtests until the load event by itself.
 */
export function needsLoad(facts: Facts, active: Print[]): boolean {
  const { account, baseline, caution, hasFinalChecks } = facts;
  const { pageText, marks, control, evidence } = account;
  const late = active.filter(({ task }) => task.parent);
  if (pageText.isScreened || (pageText.lines && changesTextLate(facts))) return true;
  if (late.some(({ task }) => follows(task, isOnLoad))) return true;
  if (!baseline || caution !== 'natural') return late.length > 0;
  // A timer that was due before the dump may not be before the load event.
  if (late.some((print) => evidence.mayHaveRun(print) && comesAfterParsing(print, facts))) return true;
  return (
    hasFinalChecks &&
    late.some((print) => marks.needs.has(print) && !control.isDoomed(print) && !isSetOff(print, facts))
  );
}

function comesAfterParsing(print: Print, { account, baseline, analysis }: Facts): boolean {
  const ending = analysis.dialect.endsAfterLoad ? undefined : baseline?.ending;
  return account.evidence
    .claimsOf(print)
    .some(({ lines }) => lines[0]!.number > (ending ?? lastLineOfScripts(account)));
}

function lastLineOfScripts({ evidence }: Account): number {
  return evidence.claims.findLast(({ print }) => !print.task.parent)?.lines[0]!.number ?? 0;
}

/** Whether the page's own calls set the callback off, as `box.click()` does, so that it is over when they are. */
function isSetOff(print: Print, { account, analysis }: Facts): boolean {
  const claims = account.evidence.claimsOf(print);
  if (claims.length > 0 && claims.at(-1)!.lines[0]!.number < lastLineOfScripts(account)) return !print.task.isAsync;
  // A line after the script's last, where the script does nothing more, came once it was over.
  const last = account.evidence.claims.findLast((claim) => !claim.print.task.parent)?.print;
  if (claims.length > 0 && last?.actionsAtEnd === account.evidence.trace.actionsOfScripts) return false;
  // A load handler may be what sets it off.
  if (account.evidence.trace.tasks.some(isOnLoad)) return false;
  const dispatches = mentions(analysis, /dispatchEvent/);
  return !follows(print.task, (task) => task.parent !== undefined && !comesAtOnce(task, dispatches));
}

function changesTextLate({ account: { evidence, pageText }, analysis }: Facts): boolean {
  const { elements } = analysis.document!.markup;
  const element = elements.find((candidate) => attributeOf(candidate, 'id')?.value === pageText.element?.id);
  const isParsed =
    pageText.element !== undefined &&
    (!element || element.end <= elements.findLast(({ tag }) => tag === 'script')!.start);
  const dispatches = mentions(analysis, /dispatchEvent/);
  return (
    !isParsed ||
    evidence.trace.mutations.some(({ task }) =>
      follows(task, (outer) => outer.parent !== undefined && !comesAtOnce(outer, dispatches)),
    )
  );
}

/** The function with which a page that works in its one load handler is over: the handler, or all that it calls. */
export function loadHandlerOf(facts: Facts, active: Print[], failureEndsTest: boolean): Fn | undefined {
  const { analysis, account, uncaughtErrors, baseline } = facts;
  const { program } = analysis;
  const { trace } = account.evidence;
  const acting: Position[] = [
    ...active.filter((print) => !account.control.isDoomed(print)),
    ...(account.pageText.lines ? trace.mutations : []),
  ];
  const handlers = trace.tasks.filter(isOnLoad);
  const leading = handlers.filter((load) => acting.some((one) => follows(one.task, (outer) => outer === load)));
  // `onload = () => box.click();` prints nothing itself, and sets off the listener that does.
  const setsOff =
    baseline !== undefined &&
    acting.every(
      (one) =>
        !one.task.parent || (!one.task.parent.parent && comesAtOnce(one.task, mentions(analysis, /dispatchEvent/))),
    );
  const [task, another] = leading.length === 0 && setsOff ? handlers : leading;
  if (
    !task ||
    another ||
    task.parent!.parent ||
    task.guard.parent ||
    uncaughtErrors !== 'fail' ||
    baseline?.threw ||
    account.pageText.isScreened
  )
    return undefined;
  const outlasts = (one: Position): boolean =>
    follows(
      one.task,
      (outer) =>
        outer !== task && (!baseline || !comesAtOnce(outer, true)) && follows(outer, (start) => start === task),
    );
  // The `testFailed` of `observe(next, testFailed)` may come in a microtask, once the handler is over.
  const mayFailAfter = (print: Print): boolean =>
    (print.task.trigger === 'callback' || isReaction(print.task)) && outlasts(print);
  if (
    acting.some(outlasts) ||
    active.some(mayFailAfter) ||
    active.some((print) => !follows(print.task, isOnLoad) && comesAfterHandler(print, task, account))
  )
    return undefined;
  const [only, second] = task.fn ? [] : task.script.program.body;
  const callee =
    only?.type === 'ExpressionStatement' && only.expression.type === 'CallExpression' && !second
      ? only.expression.callee
      : undefined;
  const fn = task.fn ? program.fnAt(task.fn) : callee && program.functionOf(callee);
  if (fn && runsToItsEnd(fn, facts, failureEndsTest)) return fn;
  // `<body onload="run()">` is over when `run` is, however that returns.
  return task.fn || task.script.subframe || task.script.program.body.some(returns)
    ? undefined
    : program.fnAt(task.script.program);
}

function returns(code: t.Node): boolean {
  return runsAny(code, ({ type }) => type === 'ReturnStatement');
}

/** Whether a passing run gets to the function's last statement, and does so only as the load handler. */
function runsToItsEnd(fn: Fn, { analysis, account, helpers, sites }: Facts, failureEndsTest: boolean): boolean {
  const { node, script } = fn;
  if (node.type === 'Program' || node.async || node.generator || node.body.type !== 'BlockStatement') return false;
  const isPlain =
    !helpers.has(script) && !script.subframe && analysis.calls.usesOf(fn).length === 1 && node.body.body.length > 0;
  const isPinned = (exit: t.Node): boolean =>
    account.flowPins.some((pin) => pin.kind === 'passed' && pin.script === script && isWithin(exit, pin.statement));
  const followsFailure = (exit: t.Node): boolean =>
    failureEndsTest &&
    sites.some(
      (site) =>
        (site.kind === 'fail' || account.unreached.has(site)) &&
        site.fn === fn &&
        statementOf(site.node) === siblingOf(exit, -1),
    );
  // After `if (!window.eventSender) return;` the test never ends, and without a shell it could not pass.
  const needsShell = (exit: t.Node): boolean =>
    analysis.calls.isCallback(fn) &&
    anyAncestor(
      exit,
      (choice, arm) =>
        choice.type === 'IfStatement' && arm === choice.consequent && LACKS_SHELL.test(sourceOf(script, choice.test)),
    );
  return (
    isPlain &&
    !runsAny(
      node.body,
      (inner) => inner.type === 'ReturnStatement' && !isPinned(inner) && !needsShell(inner) && !followsFailure(inner),
    )
  );
}

/** Whether a print of some other callback, such as a timer, may have come once the load handler was over. */
function comesAfterHandler(print: Print, handler: Task, { evidence }: Account): boolean {
  if (!print.task.parent || !print.task.isAsync) return false;
  const last = evidence.claims.findLast((claim) => claim.print.task === handler)?.lines[0]!.number ?? 0;
  return evidence.claimsOf(print).some(({ lines }) => lines[0]!.number > last);
}
