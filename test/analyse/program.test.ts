import { describe, expect, test } from 'vitest';
import { PageProgram } from '../../src/analyse/program.js';
import { refOf } from '../../src/analyse/scan.js';
import { sourceOf } from '../../src/analyse/script.js';
import { nodeOf, scriptOf } from './analysis-of.js';

const usesOf = (program: PageProgram, name: string) =>
  program.globalRefs(name).map(({ node, scope, writes }) => sourceOf(scope.fn.script, node) + (writes ? ' =' : ''));

describe('globals', () => {
  test.each([
    ['var x = 1; window.x; self["x"]; this.x;', ['x =', 'window.x', 'self["x"]', 'this.x']],
    ['function f(x) { return x; } x;', ['x']],
    ['{ let x; x++; } { var x; }', ['x =']],
    ['try {} catch (x) { x; } o.x; ({ x: 1 }); x: for (;;) break x;', []],
    ['[x] = list; ({ a: x } = o); for (x of list);', ['x =', 'x =', 'x =']],
    ['function f(window) { window.x; }', []],
    ['var parent = box; parent.x;', []],
    ['function f() { this.x; }', []],
  ])('%s', (code, uses) => {
    expect(usesOf(new PageProgram([scriptOf(code)]), 'x')).toEqual(uses);
  });

  test("a frame has its own, and reaches the page's through parent", () => {
    const page = scriptOf('var x;');
    const program = new PageProgram([page, scriptOf('x = 1; parent.x = 2;', { subframe: page.file })]);
    expect(usesOf(program, 'x')).toEqual(['x =', 'parent.x =']);
    expect(program.frameGlobals.get('x')!.refs).toHaveLength(1);
  });

  test.each([
    ['window[name]()', true],
    ['window[0].focus()', false],
  ])('%s computes a name: %s', (code, computes) => {
    expect(new PageProgram([scriptOf(code)]).computesGlobalNames).toBe(computes);
  });
});

describe('a script that two pages share', () => {
  const helper = scriptOf('function check() { return size; }');
  const first = new PageProgram([helper, scriptOf('var size = 1;')]);
  const second = new PageProgram([helper, scriptOf('check();')]);
  const size = nodeOf(helper, 'size');

  test('is scanned once', () => {
    expect(second.scans.get(helper)).toBe(first.scans.get(helper));
  });

  test('has the globals of the page that is asked', () => {
    expect(first.refAt(size)!.binding!.writes).toHaveLength(1);
    expect(second.refAt(size)!.binding!.writes).toHaveLength(0);
    expect(refOf(size)!.binding).toBeUndefined();
  });

  test('keeps its nodes when a copy of it is analysed', () => {
    const [copy] = new PageProgram([{ ...helper, helper: true }]).scripts;
    expect(copy!.helper).toBe(true);
    expect(copy!.program).not.toBe(helper.program);
    expect(refOf(size)!.scope.fn.script).toBe(helper);
  });
});
