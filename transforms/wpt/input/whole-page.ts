import type * as t from '@babel/types';
import { bodyOf, callOf, isFunction, memberOn, parentOf, propertyName, statementOf } from '../../../src/analyse/ast.js';
import { refOf } from '../../../src/analyse/scan.js';
import { attributeOf } from '../../../src/read/markup.js';
import type { ExportDraft } from '../draft/draft.js';
import { comment, id, j } from '../../../src/syntax/build.js';
import { js, statements } from '../../../src/syntax/template.js';
import { contentsOf, remove, replace, take } from '../draft/edit.js';
import { codeOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, callsOf, globalName, holds } from '../draft/syntax.js';
import type { Waits } from './awaits.js';
import { keepGlobals } from './globals.js';
import { canInline } from './inlining.js';

/** `const t = async_test(…)` at the top level. */
interface AsyncTest {
  declaration: t.VariableDeclaration;
  name: string;
  args: t.Node[];
  uses: t.Node[];
}

export function asyncTestOf(draft: ExportDraft): AsyncTest | undefined {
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
export function wholePage(draft: ExportDraft, waits: Waits): void {
  const test = asyncTestOf(draft);
  const handlers = waits.loadHandlers;
  const adding = handlers.flatMap(({ addedBy }) => ('type' in addedBy ? addedBy : []));
  const moved = statementsToMove(draft, waits, test, adding);
  const inside = [...moved, ...handlers.flatMap(({ handler }) => handler ?? [])];
  const home = moved.at(-1) ?? adding.at(-1) ?? test?.declaration;
  const stranger = [...inside, ...(test?.args ?? [])].find((node) => codeOf(node).file !== (home && codeOf(home).file));
  if (!home || stranger)
    block(
      stranger ?? inside[0]!,
      'eventSender',
      'The code that has to wait for input is not in the scripts of one file.',
    );

  // The `t.step_func` round a load handler goes with it.
  const isIn = (outer: t.Node[], node: t.Node): boolean => outer.some((each) => holds(each, node));
  const steps = handlers.flatMap(({ handler }) => (handler && stepCallIn(handler)?.callee) ?? []);
  const uses = (test?.uses ?? []).filter((use) => !isIn(steps, use) && (isIn(inside, use) || !isIn(adding, use)));
  const ending = endingOf(draft, waits, test, uses, moved);

  const { code, place = home } = take(moved);
  const body = [...withLoadHandlers(code, waits, inside), ...ending.code];
  for (const { addedBy } of handlers) {
    if ('type' in addedBy) remove(addedBy);
    else {
      const { start, end } = attributeOf(addedBy.element!, 'onload')!;
      addedBy.file.replace({ start: start - 1, end }, '');
    }
  }

  const before = keepGlobals(draft, moved);
  let parameter = test && uses.some((use) => use !== ending.droppedUse) ? id(test.name) : undefined;
  if (test) remove(test.declaration);
  if (test && uses.some((use) => !isIn(inside, use))) {
    const global = j.variableDeclaration('let', [j.variableDeclarator(id(test.name))]);
    if (place === test.declaration) before.unshift(global);
    else replace(test.declaration, global);
    parameter = id('subtest');
    body.unshift(js`${id(test.name)} = subtest`);
  }
  replace(place, [...before, js`promise_test(async (${parameter}) => { ${body} }, ${test?.args})`]);
}

/** A `promise_test` ends with its last statement. Where the old test ended later than that, it has to wait. */
function endingOf(
  draft: ExportDraft,
  { loadHandlers, timer }: Waits,
  test: AsyncTest | undefined,
  uses: t.Node[],
  moved: t.Statement[],
): { code: t.Node[]; droppedUse?: t.Node } {
  const endsAtLoad = !test || loadHandlers.some(({ endsTest }) => endsTest);
  if (timer && (endsAtLoad || draft.files.some(({ text }) => text.includes('allow_uncaught_exception'))))
    block(timer, 'eventSender', 'A timer sends input, and the test would not wait for it or see it fail.');
  if (endsAtLoad) return { code: [] };

  const [end, other] = uses.filter((use) => /done$/.test(propertyName(memberOn(use)) ?? ''));
  const done = end && !other && propertyName(memberOn(end)) === 'done' ? callOf(memberOn(end)!) : undefined;
  const handler = loadHandlers.at(-1)?.handler;
  const last = handler ? isFunction(handler) && bodyOf(handler.body as t.Statement).at(-1) : moved.at(-1);
  if (!done || !last || statementOf(done) !== last)
    return { code: [comment(`${test.name}.done() ends the test.`), js`await new Promise(() => {})`] };
  remove(last);
  return { code: [], droppedUse: end };
}

/** The top-level statements from the first that sends input or needs the test object, which only exists later now. */
function statementsToMove(
  draft: ExportDraft,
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
function stepCallIn(handler: t.Node): t.CallExpression | undefined {
  const [only, other] = handler.type === 'Program' ? handler.body : [];
  const found = !other && only?.type === 'ExpressionStatement' ? only.expression : undefined;
  return found?.type === 'CallExpression' && propertyName(found.callee) === 'step' ? found : undefined;
}

/** The top-level code, then the load event, then what its handlers did. */
function withLoadHandlers(topLevel: t.Node[], waits: Waits, inside: t.Node[]): t.Node[] {
  if (waits.loadHandlers.length === 0) return topLevel;
  const handlers = waits.loadHandlers.flatMap(({ handler }) => {
    if (!handler) return [];
    const fn = stepCallIn(handler)?.arguments[0] ?? handler;
    if (fn.type === 'Program') return contentsOf(fn);
    if (isFunction(fn) && fn.params.some((param) => refOf(param)?.binding?.refs.length !== 1))
      block(fn, 'eventSender', 'This load handler has to wait for input, and uses its event.');
    if (isFunction(fn) && canInline(fn, inside)) return contentsOf(fn.body);
    return waits.functions.has(fn) ? js`await ${fn}()` : js`${fn}()`;
  });
  const loaded = js`new Promise(resolve => addEventListener("load", resolve))`;
  // Input that comes first may outlast the load event, so the listener is added before it.
  return waits.topLevel.length > 0
    ? statements`const pageLoaded = ${loaded}; ${topLevel}; await pageLoaded; ${handlers};`
    : statements`${topLevel}; await ${loaded}; ${handlers};`;
}
