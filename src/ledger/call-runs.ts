import type * as t from '@babel/types';
import { assigningStatement, lastName, parentOf } from '../analyse/ast.js';
import type { Script } from '../analyse/script.js';
import { append, entryOf } from '../model/collections.js';
import type { Guard, Print, StackFrame } from '../trace/model.js';
import { stackOf } from '../trace/paths.js';
import type { Account } from './account.js';
import { Control } from './control.js';
import { Evidence } from './evidence.js';
import { repeats } from './match.js';

/** One way in which a call of the page's is reached, and the print whose claims show each of its runs. */
export interface CallRun {
  readonly frame: StackFrame;
  readonly witness: Print;
}

/** Tells from the baseline when the page's own calls ran, so that a pin can stand at a call in place of its lines. */
export class CallRuns {
  private printsByFrame: Map<t.Node, Map<StackFrame, Print[]>> | undefined;
  private readonly printsOfRuns = new Map<(print: Print) => boolean, Map<t.Node, Print[] | undefined>>();

  /** @param isOwn whether a script can still be edited, which a shared helper cannot */
  constructor(
    private readonly evidence: Evidence,
    private readonly control: Control,
    private readonly isOwn: (script: Script) => boolean,
  ) {}

  /** The page's own calls that lead straight to a print, from the innermost. */
  callsTo(print: Print): StackFrame[] {
    return stackOf(print).filter(
      ({ callee, task, node, script }) =>
        callee !== undefined &&
        task === print.task &&
        node !== task.node &&
        node.type === 'CallExpression' &&
        !/^(forEach|map)$/.test(lastName(node.callee) ?? '') &&
        this.isOwn(script) &&
        // No statement can be put before the call in `setTimeout("endTest()")`.
        isInScript(node, script) &&
        statementStartingWith(node) !== undefined,
    );
  }

  /** What is printed under each run of a call, in a test that has not failed before the call. */
  printsUnder(call: t.Node): ReadonlyMap<StackFrame, readonly Print[]> {
    if (!this.printsByFrame) {
      this.printsByFrame = new Map();
      for (const print of this.evidence.prints) {
        for (let frame = print.frame; frame?.task === print.task; frame = frame.parent)
          if (frame.callee)
            append(
              entryOf(this.printsByFrame, frame.node, () => new Map()),
              frame,
              print,
            );
      }
    }
    return this.printsByFrame.get(call) ?? new Map();
  }

  /** For each run of a call, the first print that runs with it and is `wanted`. Undefined where a run has none. */
  printOfEachRun(call: t.Node, wanted: (print: Print) => boolean): Print[] | undefined {
    // Each print under a call asks the same about it.
    const answers = entryOf(this.printsOfRuns, wanted, () => new Map());
    return entryOf(answers, call, () => {
      const prints = [...this.printsUnder(call)].map(([frame, under]) =>
        under.find((print) => wanted(print) && this.runsWith(frame, print)),
      );
      return prints.every((print) => print !== undefined) ? prints : undefined;
    });
  }

  /** Whether each run of the call gets to some print. */
  alwaysPrints(call: t.Node): boolean {
    return this.printsUnder(call).size >= (this.evidence.trace.decisions.get(call) ?? Infinity);
  }

  isReachedByPassingRun(call: t.Node): boolean {
    return this.evidence.trace.decisions.has(call);
  }

  /** The runs of a call, each with its first print that is `wanted`. Undefined where the baseline does not show them all. */
  runsOf(call: t.Node, wanted: (print: Print, frame: StackFrame) => boolean = () => true): CallRun[] | undefined {
    const { evidence, control } = this;
    const runs: CallRun[] = [];
    for (const [frame, prints] of this.printsUnder(call)) {
      if (control.isDoomed(frame)) continue;
      const witness = prints.find(
        (print) =>
          evidence.showsEachRun(print) &&
          evidence
            .rivalsOf(print)
            .every(
              (rival) =>
                rival.site === print.site && (isUnder(rival, call) || evidence.areInterchangeable(print, rival)),
            ) &&
          this.runsWith(frame, print) &&
          wanted(print, frame),
      );
      if (!witness) return undefined;
      runs.push({ frame, witness });
    }
    return this.alwaysPrints(call) ? runs : undefined;
  }

  /** Whether the print runs once for each run of the frame. */
  runsWith(frame: StackFrame, print: Print): boolean {
    let { guard } = print;
    // Where the page chooses the arm, a line shows that it chose this one.
    const isChosen = ({ fromBrowser }: Guard): boolean =>
      !fromBrowser && !repeats(print) && this.evidence.mayHaveRun(print);
    while (guard !== frame.guard && guard.parent && (this.control.isSure(guard) || isChosen(guard)))
      guard = guard.parent;
    return guard === frame.guard;
  }
}

function isInScript(node: t.Node, { program }: Script): boolean {
  let outer: t.Node | undefined = node;
  while (outer && outer.type !== 'Program') outer = parentOf(outer);
  return outer === program;
}

function isUnder(print: Print, call: t.Node): boolean {
  return stackOf(print).some(({ node, task }) => node === call && task === print.task);
}

export function callRunsOf({ evidence, control, isOwn }: Account): CallRuns {
  return new CallRuns(evidence, control, isOwn);
}

/** The statement that evaluates this expression before anything else that matters, as in `return f(x).then(g);`. */
export function statementStartingWith(node: t.Node): t.Statement | undefined {
  const parent = parentOf(node)!;
  switch (parent.type) {
    case 'ExpressionStatement':
    case 'ReturnStatement':
      return parent;
    case 'VariableDeclarator':
      return assigningStatement(parent.id);
    case 'AssignmentExpression':
      return parent.right === node && parent.left.type === 'Identifier' ? statementStartingWith(parent) : undefined;
    case 'MemberExpression':
      return parent.object === node ? statementStartingWith(parent) : undefined;
    case 'CallExpression':
      return parent.callee === node ? statementStartingWith(parent) : undefined;
    case 'AwaitExpression':
      return statementStartingWith(parent);
    default:
      return undefined;
  }
}
