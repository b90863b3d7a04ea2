import type * as t from '@babel/types';
import j from 'jscodeshift';
import {
  bodyOf,
  callOf,
  isFunction,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  statementOf,
} from '../../../src/analyse/ast.js';
import { attributeOf, type Span } from '../../../src/read/markup.js';
import type { Draft } from '../draft/draft.js';
import {
  call,
  cut,
  type Expression,
  kept,
  keptBody,
  keptOperand,
  replace,
  replaceSpan,
  replaceStatement,
  type Statement,
} from '../draft/edit.js';
import { codeOf, spanOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, callsOf, globalName, holds } from '../draft/syntax.js';
import type { Waits } from './awaits.js';
import { keepGlobals } from './globals.js';
import { canInline } from './inlining.js';
import type { LoadHandler } from './load-handlers.js';
import { keptRuns, promiseTest, runsOf } from './promise-test.js';

/** `const t = async_test(…)` at the top level. */
interface AsyncTest {
  declaration: t.VariableDeclaration;
  name: string;
  args: t.Node[];
  uses: t.Node[];
}

export function asyncTestOf(draft: Draft): AsyncTest | undefined {
  const nodes = draft.pageScripts.flatMap((code) => code.nodes);
  const [first, second] = callsOf(nodes, 'async_test');
  if (!first) return undefined;
  const declarator = parentOf(first)!;
  const declaration = parentOf(declarator)!;
  const name = declarator.type === 'VariableDeclarator' && globalName(declarator.id);
  const isPlain = declaration.type === 'VariableDeclaration' && declaration.declarations.length === 1;
  if (second || !name || !isPlain || first.arguments.some(isFunction))
    block(second ?? first, 'eventSender', 'The page sends input, and this async_test cannot wait for it.');
  const uses = nodes.filter((node) => globalName(node) === name && parentOf(node) !== declarator);
  return { declaration, name, args: first.arguments, uses };
}

/**
 * Makes one `promise_test` of a page that works in its load handlers, or that has an `async_test`.
 *
 *     const t = async_test();                         promise_test(async t => {
 *     onload = t.step_func_done(() => {         →         await new Promise(resolve => addEventListener("load", resolve));
 *         pressEnter();                                   await pressEnter();
 *     });                                             });
 */
export function wholePage(draft: Draft, waits: Waits): void {
  const test = asyncTestOf(draft);
  const handlers = waits.loadHandlers;
  const adding = handlers.flatMap(({ addedBy }) => ('type' in addedBy ? addedBy : []));
  const moved = statementsToMove(draft, waits, test, adding);
  const runs = runsOf(moved);
  const home = runs.at(-1)?.first ?? adding.at(-1) ?? test?.declaration;
  const inside = [...moved, ...handlers.flatMap(({ handler }) => handler ?? [])];
  const stranger = [...inside, ...(test?.args ?? [])].find(
    (node) => !home || codeOf(node).file !== codeOf(home).file || !codeOf(node).isVerbatim,
  );
  if (!home || stranger)
    block(
      stranger ?? inside[0]!,
      'eventSender',
      'The code that has to wait for input lies in several files, or in none of the scripts.',
    );

  const isIn = (outer: t.Node[], node: t.Node): boolean =>
    outer.some((each) => codeOf(each) === codeOf(node) && holds(spanOf(each), node));
  const wrappers = (test?.uses ?? []).filter((use) => isIn(adding, use) && !isIn(inside, use));
  const ends = (test?.uses ?? []).filter(
    (use) => !wrappers.includes(use) && /done$/.test(propertyName(memberOn(use)) ?? ''),
  );
  const endsAtLoad = !test || handlers.some(({ endsTest }) => endsTest);
  if (waits.timer && (endsAtLoad || draft.files.some(({ text }) => text.includes('allow_uncaught_exception'))))
    block(waits.timer, 'eventSender', 'A timer sends input, and the test would not wait for it or see it fail.');

  const lastCall = ends.length === 1 ? callOf(memberOn(ends[0]!)!) : undefined;
  const lastHandler = handlers.at(-1)?.handler;
  const lastStatement = lastHandler
    ? isFunction(lastHandler) && bodyOf(lastHandler.body as t.Statement).at(-1)
    : moved.at(-1);
  const endsWithDone = lastCall !== undefined && statementOf(lastCall) === lastStatement;
  if (endsWithDone) replaceStatement(lastStatement as t.Node, []);

  const body = [...keptRuns(moved), ...handlers.flatMap((handler) => stepsOf(handler, inside, waits, test))];
  if (handlers.length > 0) awaitLoad(body, runs.length, waits.topLevel.length > 0);
  if (!endsAtLoad && !endsWithDone) {
    const forever = j.expressionStatement(j.awaitExpression(newPromise([], j.blockStatement([]))));
    body.push(Object.assign(forever, { comments: [j.commentLine(` ${test.name}.done() ends the test.`)] }));
  }

  const declarations = keepGlobals(draft, moved);
  const params: Expression[] = [];
  const uses = (test?.uses ?? []).filter(
    (use) =>
      !wrappers.includes(use) &&
      !handlers.some(({ handler }) => handler && stepCallIn(handler, test)?.callee === memberOn(use)),
  );
  if (test && uses.some((use) => !isIn(inside, use))) {
    const global = j.variableDeclaration('let', [j.variableDeclarator(j.identifier(test.name))]);
    if (home === test.declaration) declarations.unshift(global);
    else replace(test.declaration, global);
    params.push(j.identifier('subtest'));
    body.unshift(j.expressionStatement(j.assignmentExpression('=', j.identifier(test.name), j.identifier('subtest'))));
  } else if (test) {
    if (home !== test.declaration) replaceStatement(test.declaration, []);
    if (uses.length > Number(endsWithDone)) params.push(j.identifier(test.name));
  }

  const place: Span = runs.pop() ?? spanOf(home);
  for (const run of runs) cut(codeOf(run.first), run, true);
  for (const { addedBy } of handlers) {
    if (addedBy === home) continue;
    if ('type' in addedBy) cut(codeOf(addedBy), spanOf(addedBy), true);
    else {
      const { start, end } = attributeOf(addedBy.element!, 'onload')!;
      addedBy.file.replace({ start: start - 1, end }, [], true);
    }
  }
  replaceSpan(codeOf(home), place, [...declarations, promiseTest(params, body, test?.args.map(kept) ?? [])]);
}

/** The top-level statements from the first that sends input or needs the test object, which only exists later now. */
function statementsToMove(
  draft: Draft,
  waits: Waits,
  test: AsyncTest | undefined,
  adding: t.Statement[],
): t.Statement[] {
  const all = draft.pageScripts.flatMap((code) => (code.event ? [] : code.program.body));
  const needing = new Set<t.Node>(
    [...waits.topLevel, ...(test?.uses ?? []), ...(waits.timer ? [waits.timer] : [])].map(topStatementOf),
  );
  const nodes = draft.pageScripts.flatMap((code) => code.nodes);
  for (const statement of needing) {
    if (statement.type !== 'FunctionDeclaration') continue;
    for (const node of nodes) if (globalName(node) === statement.id!.name) needing.add(topStatementOf(node));
  }
  const runnable = all.filter(
    (each) => !/^(Function|Empty)/.test(each.type) && !adding.includes(each) && each !== test?.declaration,
  );
  const first = runnable.findIndex((statement) => needing.has(statement));
  return first < 0
    ? []
    : runnable
        .slice(first)
        .filter((each) => each.type !== 'ExpressionStatement' || calleeName(each.expression) !== 'setup');
}

function topStatementOf(node: t.Node): t.Node {
  return parentOf(node)!.type === 'Program' ? node : topStatementOf(parentOf(node)!);
}

/** The call in `onload="t.step(() => run())"`. */
function stepCallIn(handler: t.Node, test: AsyncTest | undefined): t.CallExpression | undefined {
  const [only, other] = handler.type === 'Program' ? handler.body : [];
  const found = !other && only?.type === 'ExpressionStatement' ? only.expression : undefined;
  return test && found?.type === 'CallExpression' && lastName(found.callee) === 'step' ? found : undefined;
}

function stepsOf({ handler }: LoadHandler, inside: t.Node[], waits: Waits, test: AsyncTest | undefined): Statement[] {
  if (!handler) return [];
  const fn = stepCallIn(handler, test)?.arguments[0] ?? handler;
  if (fn.type === 'Program') return keptBody(fn);
  if (isFunction(fn) && fn.params.length === 0 && canInline(fn, inside)) return keptBody(fn.body);
  const run = call(keptOperand(fn));
  return [j.expressionStatement(waits.functions.has(fn) ? j.awaitExpression(run) : run)];
}

/** Input that comes first may outlast the load event, so the listener is added before it. */
function awaitLoad(body: Statement[], index: number, comesAfterInput: boolean): void {
  const loaded = newPromise(['resolve'], call('addEventListener', j.stringLiteral('load'), j.identifier('resolve')));
  const name = j.identifier('pageLoaded');
  body.splice(index, 0, j.expressionStatement(j.awaitExpression(comesAfterInput ? name : loaded)));
  if (comesAfterInput) body.unshift(j.variableDeclaration('const', [j.variableDeclarator(name, loaded)]));
}

function newPromise(params: string[], body: Parameters<typeof j.arrowFunctionExpression>[1]): Expression {
  return j.newExpression(j.identifier('Promise'), [
    j.arrowFunctionExpression(
      params.map((name) => j.identifier(name)),
      body,
    ),
  ]);
}
