import type * as t from '@babel/types';
import {
  assignedValue,
  callOf,
  callTaking,
  isFunction,
  isWritten,
  lastName,
  parentOf,
  statementOf,
  targetOf,
} from '../../../src/analyse/ast.js';
import { refOf } from '../../../src/analyse/scan.js';
import type { ExportDraft } from '../draft/draft.js';
import { id } from '../../../src/syntax/build.js';
import { js, statements } from '../../../src/syntax/template.js';
import { contentsOf, makeAsync, replace } from '../draft/edit.js';
import { codeOf } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, globalName, ownerOf, wordsIn } from '../draft/syntax.js';
import { sendsInput } from './actions.js';
import { canInline } from './inlining.js';
import { type LoadHandler, loadHandlersOf } from './load-handlers.js';

/** Where the waiting ends, once every function on the way from an input call is async. */
export interface Waits {
  /** The calls at the top level of a script that wait, or that are subtests which do. */
  topLevel: t.CallExpression[];
  /** The calls of `test()` whose callback waits. */
  subtests: Set<t.CallExpression>;
  /** The functions that wait, and the names by which load handlers refer to them. */
  functions: Set<t.Node>;
  loadHandlers: LoadHandler[];
  /** The first timer whose callback waits. */
  timer?: t.Node;
  /** Whether a load handler does. */
  inLoadHandler: boolean;
}

const TIMERS = /^(setTimeout|step_timeout|requestAnimationFrame)$/;

/** Awaits each input call, makes its function async, and does the same for that function's callers. */
export function awaits(draft: ExportDraft): Waits {
  const nodes = draft.pageScripts.flatMap((code) => code.nodes);
  const loadHandlers = loadHandlersOf(draft);
  const waits: Waits = { topLevel: [], subtests: new Set(), functions: new Set(), loadHandlers, inLoadHandler: false };

  const waitIn = (site: t.CallExpression): void => {
    const owner = ownerOf(site);
    const isEarlierTimer = (node: t.Node): boolean =>
      node.type === 'CallExpression' &&
      TIMERS.test(lastName(node.callee) ?? '') &&
      node.end! < site.start! &&
      ownerOf(node) === owner;
    const timer = codeOf(site).nodes.find(isEarlierTimer);
    if (timer) block(timer, 'eventSender', 'This timer fired after the input below it, and would now race with it.');
    if (owner.type === 'Program' && !codeOf(site).event) return void waits.topLevel.push(site);
    if (waits.functions.has(owner)) return;
    waits.functions.add(owner);
    if (owner.type === 'Program') return follow(owner);
    if (owner.generator || owner.type.endsWith('Method'))
      block(site, 'eventSender', 'A method or a generator sends input, and its callers cannot be found.');
    makeAsync(owner);
    usesOf(owner, nodes).forEach(follow);
  };

  const waitFor = (site: t.CallExpression): void => {
    if (parentOf(site)!.type !== 'AwaitExpression') replace(site, js`await ${site}`);
    waitIn(site);
  };

  /** `use` is a function that waits, or its name. */
  const follow = (use: t.Node): void => {
    waits.functions.add(use);
    if (callOf(use)) return waitFor(callOf(use)!);
    if (loadHandlers.some(({ handler }) => handler === use)) return void (waits.inLoadHandler = true);
    const taker = use.type === 'Program' ? undefined : callTaking(use);
    const name = taker?.arguments[0] === use ? (lastName(taker.callee) ?? '') : '';
    if (!taker || !name) return blockListener(use);
    if (name === 'step_func') return follow(taker);
    if (name === 'step') return waitFor(taker);
    if (TIMERS.test(name)) return void (waits.timer ??= taker);
    if (name === 'promise_test' || name === 'then') return;
    if (name === 'forEach') toLoop(taker, use);
    else if (calleeName(taker) === 'test' && statementOf(taker)) waits.subtests.add(taker);
    else blockListener(use);
    waitIn(taker);
  };

  nodes.filter(sendsInput).forEach(waitFor);
  return waits;
}

function blockListener(use: t.Node): never {
  return block(use, 'eventSender', 'A listener or a callback sends input, and what calls it would not wait.');
}

/** Every place that has the function for its value. */
function usesOf(fn: t.Function, nodes: t.Node[]): t.Node[] {
  const target = fn.type === 'FunctionDeclaration' ? fn.id! : targetOf(fn);
  if (!target || assignedValue(target) !== fn || globalName(target) === 'onload') return [fn];
  if (target.type !== 'Identifier' && !globalName(target)) return blockListener(fn);
  const [name, binding] = [lastName(target)!, refOf(target)?.binding];
  const uses = (binding?.refs.map(({ node }) => node) ?? nodes.filter((node) => globalName(node) === name)).filter(
    (node) => node !== target,
  );
  const unseen =
    uses.find((node) => isWritten(node) || refOf(node)?.declares) ??
    nodes.find((node) => node.type === 'StringLiteral' && isEvaluated(node) && wordsIn(node.value).has(name));
  if (unseen) block(unseen, 'eventSender', `${name} sends input, and not all of its callers can be made to wait.`);
  return uses;
}

/** A string that names a function may be code, unless it only describes a subtest or an assertion. */
function isEvaluated(string: t.StringLiteral): boolean {
  return /[\w$]\(/.test(string.value) && !/^(assert_\w+|test)$/.test(calleeName(parentOf(string)) ?? '');
}

/** `list.forEach(function (item) { … })` would not wait, and `for (const item of list) { … }` does. */
function toLoop(forEach: t.CallExpression, callback: t.Node): void {
  const statement = statementOf(forEach);
  const [item, ...others] = isFunction(callback) ? callback.params : [];
  const isPlain = isFunction(callback) && item && others.length === 0 && canInline(callback, [ownerOf(forEach)]);
  if (!statement || forEach.arguments.length > 1 || !(isPlain || callback.type === 'Identifier'))
    block(forEach, 'eventSender', 'This forEach sends input, and cannot become a loop that waits.');
  const name = isPlain ? item : id('item');
  const body = isPlain ? contentsOf(callback.body) : [js`await ${callback}(item)`];
  replace(statement, statements`for (let ${name} of ${(forEach.callee as t.MemberExpression).object}) { ${body} }`);
}
