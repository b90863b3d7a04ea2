import type * as t from '@babel/types';
import { bodyOf, parentOf, runsAny, statementOf, statementsIn, suspends } from '../analyse/ast.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { groupBy } from '../model/collections.js';
import type { Guard, Print } from '../trace/model.js';
import type { Control, Region } from './control.js';
import type { Evidence } from './evidence.js';

/** An assertion on what decides a branch or a loop. */
export interface FlowPin {
  /** `taken`: the `if` always holds. `passed`: its early exit is never taken. `length`: what the loop counts up to. */
  kind: 'taken' | 'passed' | 'length';
  statement: t.Statement;
  script: Script;
  subject: t.Node;
  length?: number;
}

/** Pins the branches and loops that went the same way each time. Returns each pin with the guards that it settles. */
export function pinFlow(
  regions: Region[],
  evidence: Evidence,
  control: Control,
  finishes: Set<t.Node>,
): Map<Guard, FlowPin> {
  const pins = new Map<Guard, FlowPin>();
  const byGuard = groupBy(regions, ({ guard }) => guard);
  const ran = new Set<Guard>();
  for (const { print, rivals } of evidence.claims) {
    for (let guard = print.guard; rivals.length === 0 && guard.parent && !ran.has(guard); guard = guard.parent)
      ran.add(guard);
  }
  const open = [...byGuard.keys()].filter((guard) => guard !== undefined);
  for (const [node, guards] of groupBy(open, (guard) => guard.node)) {
    const { script, kind } = guards[0]!;
    const statement = statementOf(node);
    const prints = guards.flatMap((guard) => byGuard.get(guard)!.flatMap((region) => region.prints));
    const isEachRunSeen =
      evidence.trace.decisions.get(node) === guards.length &&
      guards.every((guard) => guard.kind === kind && ran.has(guard));
    const isPlain = (print: Print): boolean =>
      !print.task.repeats && !print.guard.parent!.repeats && !control.isSwallowed(print.exceptionEdge);
    if (
      !statement ||
      script.helper ||
      script.subframe ||
      !isEachRunSeen ||
      !prints.every(isPlain) ||
      !statementsIn(parentOf(statement))
    )
      continue;
    const pin =
      kind === 'loop'
        ? lengthPin(guards, byGuard, evidence)
        : node.type === 'IfStatement'
          ? branchPin(node, guards, finishes)
          : undefined;
    if (!pin || runsAny(pin.subject, suspends)) continue;
    const flowPin = { ...pin, statement, script };
    for (const guard of guards) {
      pins.set(guard, flowPin);
      if (kind === 'loop') guard.fromBrowser = false;
      for (const other of guard.others) control.fail(other);
      control.settle();
    }
  }
  return pins;
}

type Pinned = Pick<FlowPin, 'kind' | 'subject' | 'length'>;

function branchPin(node: t.IfStatement, guards: Guard[], finishes: Set<t.Node>): Pinned | undefined {
  const onlyLeaves = (arm: t.Statement): boolean =>
    bodyOf(arm).every(
      (statement) =>
        (statement.type === 'ReturnStatement' && !statement.argument) ||
        (statement.type === 'ExpressionStatement' && finishes.has(statement.expression)),
    );
  if (guards.every(({ kind, index }) => kind === 'arm' && index === 0))
    return !node.alternate || onlyLeaves(node.alternate) ? { kind: 'taken', subject: node.test } : undefined;
  const isExit = guards.every(({ kind, others }) => kind === 'rest' && others.length === 1 && others[0]!.index === 0);
  return isExit && !node.alternate && onlyLeaves(node.consequent) ? { kind: 'passed', subject: node.test } : undefined;
}

function lengthPin(guards: Guard[], byGuard: Map<Guard | undefined, Region[]>, evidence: Evidence): Pinned | undefined {
  const lengths = new Set<number | undefined>();
  for (const guard of guards) {
    const isWitness = (print: Print): boolean =>
      print.guard === guard &&
      print.isQuiet === false &&
      !evidence.isContested(print) &&
      isOneLine(print.site) &&
      print.task.guard !== guard;
    const witness = byGuard
      .get(guard)!
      .flatMap(({ prints }) => prints)
      .find(isWitness);
    lengths.add(witness && evidence.claimsOf(witness).length);
  }
  const [length] = lengths;
  const subject = guards[0]!.collection;
  return subject && length && lengths.size === 1 ? { kind: 'length', subject, length } : undefined;
}

function isOneLine({ kind, name }: Site): boolean {
  return (kind === 'check' && name !== 'shouldEvaluateTo') || kind === 'pass';
}
