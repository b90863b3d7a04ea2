import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { runsAny } from '../analyse/ast.js';
import type { Site } from '../analyse/site.js';
import type { Account } from '../ledger/account.js';
import { Evidence } from '../ledger/evidence.js';
import type { ExceptionEdge, Guard, Print, Task } from '../trace/model.js';
import { edgesFrom } from '../trace/paths.js';
import { follows, isOnLoad, isReaction } from '../trace/timing.js';
import type { Facts } from './facts.js';
import type { Form } from './lifecycle.js';
import { mentions } from './reach.js';

/** What the old page could still print after its finish, or after load: nothing, the rest of the task, or its load handlers. */
export type Linger = 'none' | 'task' | 'load';

const DELAYS_LOAD = /^(img|iframe|frame|object|embed|video|audio|image)$/;
const MAKES_LOADER = /\bnew Image\b|createElement\(["'](img|iframe|object|embed|link|script|video|audio)/;

/** The prints of callbacks that the finish does not wait for. */
export function stragglersOf({ account: { control, finishes } }: Facts, active: Print[]): Print[] {
  return active.filter((print) => {
    const { task } = print;
    if (control.endsTest(print)) return false;
    const open = control.openTask(task) ?? (task.isCertain && isReaction(task) ? task : undefined);
    return open !== undefined && !finishes.every((finish) => follows(finish.task, (other) => other === open));
  });
}

/** Whether a check can fail in a promise that nothing waits for, which is reported only in a later task. */
export function mayRejectUnseen(facts: Facts, form: Form, stragglers: Print[]): boolean {
  if (stragglers.length === 0) return false;
  // An async_test takes the failures of the page's own checks at once, in its steps.
  const isBare = ({ fn, kind }: Site): boolean =>
    fn.script.helper === true || kind === 'run' || (form !== 'async' && form !== 'load');
  const { prints } = facts.account.evidence.trace;
  const finishing = new Set(
    prints.filter(({ site }) => site.kind === 'finish').map(({ exceptionEdge }) => exceptionEdge),
  );
  const isWaitedFor = (edge: ExceptionEdge): boolean => edgesFrom([edge]).some((outer) => finishing.has(outer));
  return stragglers.some(
    ({ site, task, exceptionEdge }) => isBare(site) && isReaction(task) && !isWaitedFor(exceptionEdge),
  );
}

/** A load handler that is added late, or a timer that the page starts, comes after the listener that ends the test. */
export function lingerAfterLoad({ account, baseline }: Facts, active: Print[]): Linger {
  const { evidence, pageText } = account;
  const isLate = (task: Task): boolean =>
    task.trigger === 'timeout' || (isOnLoad(task) && task.parent!.parent !== undefined);
  const acting = [
    ...active.filter((print) => !baseline || evidence.mayHaveRun(print)),
    ...(pageText.lines ? evidence.trace.mutations : []),
  ];
  return acting.some(({ task }) => follows(task, isLate)) ? 'task' : 'none';
}

/** The new test ends with the finish, unless a check comes between that and the moment when the runner took the text. */
export function lingerAfterFinish(facts: Facts, active: Print[], stragglers: Print[]): Linger {
  const { account, baseline } = facts;
  const { finishes, evidence, control } = account;
  // A page that finishes while it loads is read only once it has loaded.
  const isBeforeLoad = finishes.some(({ task }) => !follows(task, isOnLoad));
  const live = active.filter((print) => !control.isDoomed(print) && print.site.kind !== 'fail');
  if (isBeforeLoad && active.some(({ task }) => follows(task, isOnLoad))) return 'load';
  const waitsForLoader = ({ task }: Print): boolean =>
    follows(task, ({ trigger, name }) => trigger === 'subframe' || trigger === 'page load' || name === 'load');
  const isEarly = (finish: Print): boolean => !waitsForLoader(finish) && !control.isWaitedFor(finish);
  const mayLoadLate = stragglers.some((print) => waitsForLoader(print) && live.includes(print))
    ? !finishes.every(waitsForLoader)
    : finishes.some(isEarly);
  if (mayLoadLate && stragglers.length > 0 && mayLoadSlowly(facts.analysis)) return 'load';

  // The reaction of `flush().catch(fail); finishJSTest();` runs before the text is taken.
  const isPending = ({ task }: Print): boolean =>
    isReaction(task) && finishes.some((finish) => finish.task === task.parent && task.startedAt < finish.at);
  if (active.some(isPending)) return 'task';
  const ending = printedEnding(facts);
  if (ending && evidence.claims.some(({ print, lines }) => lines[0]!.number > ending && live.includes(print)))
    return 'task';
  const mayComeInSameTask = (print: Print): boolean =>
    finishes.some((finish) =>
      print.task.trigger === 'fulfilment' && isReaction(finish.task)
        ? follows(finish.task, (other) => other === print.task.parent)
        : finish.task === print.task.parent && (!baseline || !isSettledBy(finish, print, account)),
    );
  if (stragglers.some((print) => live.includes(print) && mayComeInSameTask(print))) return 'task';
  return finishes.some((finish) => goesOnAfter(finish, live, facts)) ? 'task' : 'none';
}

/** Whether a callback of the finish's own task is over by the finish, or comes too late to count. */
function isSettledBy(finish: Print, print: Print, { evidence }: Account): boolean {
  if (print.task.isAsync) return !evidence.mayHaveRun(print) && !isReaction(print.task);
  const last = evidence.claims.at(-1)?.print;
  return finish.task.parent !== undefined || last?.task === finish.task;
}

function goesOnAfter({ task, at, guard }: Print, live: Print[], { account: { evidence } }: Facts): boolean {
  if (live.some((print) => print.task === task && print.at > at && !excludeEachOther(print.guard, guard))) return true;
  if (task.isAsync) return false;
  // A listener ends the test in the midst of the code that set it off.
  if (
    live.some((print) => print.task === task.parent && print.actions > task.actions && comesLast(print, task, evidence))
  )
    return true;
  const isWhileLoading = !follows(task, (outer) => outer.parent !== undefined && outer.isAsync && !isOnLoad(outer));
  // `onchange = () => { ++count; shouldBe("count", "1"); finishJSTest(); }` is there to fail on a second event.
  const countsItsRuns =
    task.fn !== undefined && runsAny((task.fn as t.Function).body, ({ type }) => type === 'UpdateExpression');
  const isCalledAgain =
    guard === task.guard &&
    live.some((print) => print.task === task && (countsItsRuns || evidence.claimsOf(print).length > 1));
  const last = evidence.claims.at(-1)?.print;
  return (
    isWhileLoading &&
    (isCalledAgain || (last !== undefined && last.task !== task && last.task !== task.parent && !last.task.isAsync))
  );
}

/** Whether the baseline leaves room for the print to come after all that the listener printed. */
function comesLast(print: Print, listener: Task, { claims }: Evidence): boolean {
  const own = claims.findLastIndex((claim) => claim.print === print);
  return own < 0 || own > claims.findLastIndex((claim) => claim.print.task === listener);
}

/** Whether two guards are in different arms of one choice, or one follows an early exit that the other is in. */
function excludeEachOther(first: Guard, second: Guard): boolean {
  const around = new Set<Guard>();
  for (let guard: Guard | undefined = second; guard; guard = guard.parent) around.add(guard);
  for (let guard: Guard | undefined = first; guard; guard = guard.parent)
    if (!guard.repeats && guard.kind !== 'catch' && guard.others.some((other) => around.has(other))) return true;
  return false;
}

/** The line at which `finishJSTest` ended the test. A page that calls `notifyDone` has its TEST COMPLETE before its checks. */
export function printedEnding({ account, baseline }: Facts): number | undefined {
  return account.finishes.some(({ site }) => site.name === 'notifyDone') ? undefined : baseline?.ending;
}

/** Whether the page has something that its load event waits for. */
function mayLoadSlowly(analysis: Analysis): boolean {
  const elements = analysis.document?.markup.elements ?? [];
  return elements.some(({ tag }) => DELAYS_LOAD.test(tag)) || mentions(analysis, MAKES_LOADER);
}
