import type * as t from '@babel/types';
import { bodyOf, hasSideEffects, parentOf, runsAny, statementOf, statementsIn, suspends } from '../analyse/ast.js';
import { groupBy } from '../model/collections.js';
import type { Guard, Located, Print, Task } from '../trace/model.js';
import type { Account, Pass } from './account.js';
import { Evidence } from './evidence.js';
import type { FlowPin } from './pins.js';

type Decision = Pick<FlowPin, 'kind' | 'subject' | 'length'>;

/** Turns the condition of a branch or a loop that went the same way each time into an assertion. */
export const pinFlow: Pass = (account) => {
  const { evidence, isWhole, blindness } = account;
  if (!isWhole || blindness.toleratesErrors) return {};
  let { control } = account;
  const byGuard = groupBy(control.regions(evidence.prints), ({ guard }) => guard);
  const open = [...byGuard.keys()].filter((guard) => guard !== undefined);
  const entered = open.length > 0 ? enteredGuards(evidence) : new Set();
  const flowPins: FlowPin[] = [];
  for (const [node, guards] of groupBy(open, (guard) => guard.node)) {
    const { script, kind } = guards[0]!;
    const prints = guards.flatMap((guard) => byGuard.get(guard)!.flatMap((region) => region.prints));
    const isEachRunSeen =
      evidence.trace.decisions.get(node) === guards.length &&
      guards.every((guard) => guard.kind === kind && entered.has(guard));
    const isTriedOnce = (guard: Guard): boolean =>
      byGuard
        .get(guard)!
        .every(({ prints: [first] }) => control.runsOnce({ guard: guard.parent!, task: taskOfGuard(guard, first!) }));
    const statement = editableStatement(account, { node, script });
    if (
      !statement ||
      !isEachRunSeen ||
      !guards.every(isTriedOnce) ||
      prints.some(({ exceptionEdge }) => control.isSwallowed(exceptionEdge))
    )
      continue;
    const decision =
      kind === 'loop'
        ? lengthOf(guards, prints, evidence)
        : node.type === 'IfStatement'
          ? branchOf(node, guards, account)
          : undefined;
    if (!decision || runsAny(decision.subject, suspends)) continue;
    const isUnder = ({ guard }: Print): boolean => isUnderAny(guard, guards);
    flowPins.push({ ...decision, statement, script, prints: evidence.prints.filter(isUnder) });
    control = kind === 'loop' ? control.counting(guards) : control.failingIn(guards.flatMap(({ others }) => others));
  }
  return { flowPins, control };
};

/** Keeps the checks under `if (window.eventSender)` from being skipped where there is none. */
export const pinShellGuards: Pass = (account) => {
  const { evidence, control } = account;
  const flowPins = [...account.flowPins];
  const shellParts = new Set<string>();
  for (const [node, runs] of groupBy(evidence.trace.shellGuards, (guard) => guard.node)) {
    const { script, part, isTaken } = runs[0]!;
    const [skipped, prints] = [isTaken ? node.alternate : node.consequent, runs.flatMap((run) => run.prints)];
    const leaves = skipped != null && runsAny(skipped, ({ type }) => type === 'ReturnStatement');
    const matters =
      leaves || prints.some(({ site }) => /^(check|pass|fail|wait-for)$/.test(site.kind) || account.pinned.has(site));
    if (!matters || (isTaken && prints.some((print) => account.finishes.includes(print)) && !skipped)) continue;
    const statement = editableStatement(account, { node, script });
    const isAlways =
      evidence.trace.decisions.get(node) === runs.length &&
      runs.every((run) => run.isTaken === isTaken && !control.isSwallowed(run.exceptionEdge));
    const canGo =
      (!skipped || onlyExcuses(skipped, account)) && (isTaken || !node.alternate) && !hasSideEffects(node.test);
    // A guard that many calls pass is asserted once, at the start.
    const isPassedOnce = runs.length === 1 && !runs[0]!.guard.repeats;
    if (
      statement &&
      isAlways &&
      canGo &&
      (isPassedOnce || isTaken) &&
      account.isWhole &&
      !account.blindness.toleratesErrors
    )
      flowPins.push({
        kind: isTaken ? 'taken' : 'passed',
        subject: node.test,
        statement,
        script,
        isOfShell: true,
        prints,
      });
    else shellParts.add(part);
  }
  return { flowPins, shellParts: [...shellParts] };
};

function editableStatement({ isOwn }: Account, { node, script }: Located): t.Statement | undefined {
  const statement = statementOf(node);
  return statement && isOwn(script) && !script.helper && !script.subframe && statementsIn(parentOf(statement))
    ? statement
    : undefined;
}

/** The guards that the baseline shows were entered. */
function enteredGuards({ claims }: Evidence): Set<Guard> {
  const entered = new Set<Guard>();
  for (const { print, rivals } of claims) {
    for (let guard = print.guard; rivals.length === 0 && guard.parent && !entered.has(guard); guard = guard.parent)
      entered.add(guard);
  }
  return entered;
}

/** The task that tries a guard, given a print under it, which may be in a callback that the guarded code hands over. */
function taskOfGuard(guard: Guard, print: Print): Task {
  let { task } = print;
  while (task.parent && isUnderAny(task.guard, [guard])) task = task.parent;
  return task;
}

function isUnderAny(innermost: Guard, guards: Guard[]): boolean {
  for (let guard: Guard | undefined = innermost; guard; guard = guard.parent) if (guards.includes(guard)) return true;
  return false;
}

/** Whether an arm does no more than `debug("Needs a shell"); finishJSTest(); return;`. */
function onlyExcuses(arm: t.Statement, { analysis, unreached }: Account): boolean {
  const isExcuse = (call: t.Node): boolean =>
    analysis.sites.some(
      (site) => site.node === call && (site.kind === 'finish' || (site.kind === 'print' && !unreached.has(site))),
    );
  return bodyOf(arm).every(
    (statement) =>
      (statement.type === 'ReturnStatement' && !statement.argument) ||
      (statement.type === 'ExpressionStatement' && isExcuse(statement.expression)),
  );
}

function branchOf(node: t.IfStatement, guards: Guard[], account: Account): Decision | undefined {
  if (guards.every(({ kind, index }) => kind === 'arm' && index === 0))
    return !node.alternate || onlyExcuses(node.alternate, account) ? { kind: 'taken', subject: node.test } : undefined;
  const isExit = guards.every(({ kind, others }) => kind === 'rest' && others.length === 1 && others[0]!.index === 0);
  return isExit && !node.alternate && onlyExcuses(node.consequent, account)
    ? { kind: 'passed', subject: node.test }
    : undefined;
}

function lengthOf(guards: Guard[], prints: readonly Print[], evidence: Evidence): Decision | undefined {
  const lengths = new Set(
    guards.map((guard) => {
      const witness = prints.find(
        (print) =>
          print.guard === guard &&
          print.task.guard !== guard &&
          evidence.showsEachRun(print) &&
          !evidence.isContested(print),
      );
      return witness && evidence.claimsOf(witness).length;
    }),
  );
  const [length] = lengths;
  const subject = guards[0]!.collection;
  return subject && length && lengths.size === 1 ? { kind: 'length', subject, length } : undefined;
}
