import type * as t from '@babel/types';
import { expect, test } from 'vitest';
import { analysisOf, scriptOf } from './analysis-of.js';

function graphOf(code: string, helper = false) {
  const { program, calls } = analysisOf(scriptOf('function f() {}', { helper }), code);
  const f = program.fns.find(({ node }) => (node as t.FunctionDeclaration).id?.name === 'f')!;
  return { calls, f };
}

test.each([
  ['f()', 'call', true],
  ['f.call(box)', 'call', true],
  ['while (more()) f()', 'call', false],
  ['list.forEach(f)', 'call forEach', false],
  ['setTimeout(f, 0)', 'callback setTimeout', true],
  ['setTimeout("f()", 0)', 'callback setTimeout', true],
  ['onload = f', 'callback window load', true],
  ['image.onload = f', 'callback load', false],
  ['box.addEventListener("click", f)', 'callback click', false],
  ['new MutationObserver(f)', 'callback MutationObserver', false],
  ['queue.push(f)', 'unknown', false],
  ['shouldBe("f()", "1")', 'unknown', false],
])('%s is a use of kind "%s", and runs once: %s', (code, use, once) => {
  const { calls, f } = graphOf(code);
  expect(calls.usesOf(f).map(({ kind, via }) => [kind, via].join(' ').trim())).toEqual([use]);
  expect(calls.runsOnce(f.node.body as t.Node, f)).toBe(once);
});

test.each([
  ['f()', true],
  ['', false],
  ['debug("Calling f()")', false],
  ['function g() { var unused = function () { f(); }; }', false],
])("a helper's function is reachable from `%s`: %s", (code, isReachable) => {
  const { calls, f } = graphOf(code, true);
  expect(calls.isReachable(f)).toBe(isReachable);
});

test.each([
  ['f()', false],
  ['try { f(); } catch {}', true],
  ['promise.then(f)', true],
  ['setTimeout(f)', false],
])('the page may catch an exception of `%s`: %s', (code, isCaught) => {
  const { calls, f } = graphOf(code);
  expect(calls.mayBeCaught(f)).toBe(isCaught);
});
