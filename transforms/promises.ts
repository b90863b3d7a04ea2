import type * as t from '@babel/types';
import { parentOf, propertyName } from '../src/analyse/ast.js';
import type { PromiseDriver } from '../src/plan/promise-driver.js';
import type { Draft, Rule, ScriptDraft } from '../src/edit/draft.js';
import { indentRest } from '../src/edit/style.js';

/** Hands the promise that the old test waited for to promise_test. */
export const promiseTests: Rule = (draft) => {
  const { driver, test } = draft.plan.lifecycle;
  if (!driver) return;
  const script = draft.of(driver.script);
  const parameter = draft.plan.analysis.sites.some(({ kind }) => kind === 'wait-for') ? test : '()';
  WRAPPERS[driver.shape](script, driver, parameter, draft);
};

type Wrapper = (script: ScriptDraft, driver: PromiseDriver, parameter: string, draft: Draft) => void;

const WRAPPERS: Record<PromiseDriver['shape'], Wrapper> = {
  chain(script, { node }, parameter, draft) {
    for (const site of draft.plan.analysis.sites)
      if (site.kind === 'finish' && site.node.type !== 'CallExpression') dropHandler(script, site.node);
    script.replace(
      node,
      () => `promise_test(${parameter} => ${script.text((node as t.ExpressionStatement).expression)});`,
    );
  },
  call(script, { node, fns }, parameter) {
    const fn = [...fns][0]!.node as t.Function;
    const { callee } = (node as t.ExpressionStatement).expression as t.CallExpression;
    addParameter(script, fn, parameter);
    script.replace(node, () => `promise_test(${script.text(callee)});`);
  },
  load(script, { node, fns }, parameter) {
    const fn = [...fns][0]!.node as t.Function;
    const [first] = (fn.body as t.BlockStatement).body;
    addParameter(script, fn, parameter);
    script.insert(
      first!.start!,
      `await new Promise(resolve => window.addEventListener(${script.style.quote('load')}, resolve));\n${script.indentAt(first!.start!)}`,
    );
    script.replace(node, () => `promise_test(${script.text(fn)});`);
  },
  module(script, { node }, parameter) {
    const statements = (node as t.Program).body.filter(({ type }) => type !== 'ImportDeclaration');
    const range = { start: statements[0]!.start!, end: statements.at(-1)!.end! };
    const [indent, step] = [script.indentAt(range.start), script.style.indent];
    script.replace(
      range,
      () =>
        `promise_test(async ${parameter} => {\n${indent}${step}${indentRest(script.text(range), step)}\n${indent}});`,
    );
  },
};

function addParameter(script: ScriptDraft, fn: t.Function, parameter: string): void {
  if (parameter !== '()') script.insert(script.source.indexOf('(', fn.start!) + 1, parameter);
}

/** Takes `finishJSTest` out of a `.then`, and the link with it if nothing else is left. */
function dropHandler(script: ScriptDraft, handler: t.Node): void {
  const link = parentOf(handler) as t.CallExpression;
  const { object } = link.callee as t.MemberExpression;
  const [onValue, onError] = link.arguments;
  const other = propertyName(link.callee) === 'then' ? (handler === onValue ? onError : onValue) : undefined;
  const isFinish =
    other !== undefined &&
    script.source.slice(other.start!, other.end!) === script.source.slice(handler.start!, handler.end!);
  const afterObject = {
    start: script.source.lastIndexOf('.', (link.callee as t.MemberExpression).property.start!),
    end: link.end,
  };
  if (!other || isFinish)
    script.replace(
      /^\s*$/.test(script.source.slice(object.end!, afterObject.start))
        ? { start: object.end, end: link.end }
        : afterObject,
      '',
    );
  else script.replace(afterObject, () => `.${handler === onValue ? 'catch' : 'then'}(${script.text(other)})`);
}
