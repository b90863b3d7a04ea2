import { expect, test } from 'vitest';
import { anyNode, lastName } from '../../src/analyse/ast.js';
import { isFollowedBy } from '../../src/analyse/control-flow.js';
import { analysisOf, nodeOf } from './analysis-of.js';

test.each([
  ['a(); b();', true],
  ['b(); a();', false],
  ['if (x) { a(); } b();', true],
  ['if (x) { a(); return; } b();', false],
  ['a(); return b();', true],
  ['if (x) return a(); b();', false],
  ['while (x) { b(); a(); }', true],
  ['try { a(); } finally { b(); }', true],
  ['a(); function c() { b(); }', false],
])('in `%s`, b may run after a: %s', (code, follows) => {
  const [script] = analysisOf(`function f() { ${code} }`).scripts;
  expect(isFollowedBy(nodeOf(script!, 'a()'), (later) => anyNode(later, (node) => lastName(node) === 'b'))).toBe(
    follows,
  );
});
