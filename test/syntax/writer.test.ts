import type * as t from '@babel/types';
import { describe, expect, test } from 'vitest';
import { parseScript } from '../../src/analyse/parse.js';
import { arrow, baselineList, call, comment, declare, id, interpolated, j } from '../../src/syntax/build.js';
import { copyTree } from '../../src/syntax/copy.js';
import { Edits } from '../../src/syntax/edits.js';
import { takeNotes } from '../../src/syntax/markers.js';
import { withHints } from '../../src/syntax/nodes.js';
import { Source } from '../../src/syntax/source.js';
import { fromTemplate, js, statements } from '../../src/syntax/template.js';
import { MisprintError, Writer, type Setting } from '../../src/syntax/writer.js';

/** Finds the outermost node that has this text. */
type Find = (code: string, type?: string) => t.Node;

function write(text: string, edit: (edits: Edits, find: Find) => void, setting: Partial<Setting> = {}) {
  const { program, comments } = parseScript(text, 'classic') as { program: t.Program; comments: t.Comment[] };
  const [root, ...nodes] = copyTree(program).values();
  const edits = new Edits();
  const source = edits.addSource(new Source(text, root as t.Program, comments));
  edit(edits, (code, type) =>
    nodes.find((node) => text.slice(node.start!, node.end!) === code && (!type || node.type === type))!,
  );
  return takeNotes(new Writer(edits).write(source, { goal: 'classic', isInHtml: true, ...setting }));
}

const written = (...args: Parameters<typeof write>) => write(...args).text;

describe('old code', () => {
  test('keeps its bytes inside new code, with edits inside it that come before or after', () => {
    const text = written('f( a ,b/* c */ );', (edits, find) => {
      edits.replace(find('a'), id('x'));
      edits.replace(find('f( a ,b/* c */ )'), call('wrap', find('f( a ,b/* c */ )')));
      edits.replace(find('b'), id('y'));
    });
    expect(text).toBe('wrap(f( x ,y/* c */ ));');
  });

  test('is wrapped by each later edit of the same node', () => {
    const text = written('a;', (edits, find) => {
      edits.replace(find('a'), call('inner', find('a')));
      edits.replace(find('a'), call('outer', find('a')));
      edits.insertBefore(find('a;'), call('first'));
      edits.insertAfter(find('a;'), call('last'));
    });
    expect(text).toBe('first();\nouter(inner(a));\nlast();');
  });

  test('is indented with its block, but for the lines of a string', () => {
    const text = written('a(`x\ny`);\n\nb(); // why\n', (edits, find) => {
      const stretch = edits.stretch([find('a(`x\ny`);'), find('b();')]);
      edits.replace(stretch, call('test', arrow([stretch])));
    });
    expect(text).toBe('test(() => {\n    a(`x\ny`);\n\n    b(); // why\n});\n');
  });
});

describe('parentheses', () => {
  test.each([
    ['X || b;', 'a = 1', '(a = 1) || b;'],
    ['X();', '() => f()', '(() => f())();'],
    ['X ?? b;', 'a || c', '(a || c) ?? b;'],
    ['-X;', '-a', '-(-a);'],
    ['X ** 2;', '-a', '(-a) ** 2;'],
    ['a - X;', 'b - c', 'a - (b - c);'],
    ['X.y;', 'a?.b', '(a?.b).y;'],
    ['X.y;', '1', '(1).y;'],
    ['new X(1);', 'f()', 'new (f())(1);'],
    ['f(X);', 'a, b', 'f((a, b));'],
    ['X.y = 1;', '{ a: 1 }', '({ a: 1 }).y = 1;'],
    ['f(() => X.y);', '{}', 'f(() => ({}).y);'],
    ['(X) * 2;', 'a + b', '(a + b) * 2;'],
    ['f(X);', 'a = 1', 'f(a = 1);'],
  ])('%s with %s', (around, code, wanted) => {
    expect(written(around, (edits, find) => edits.replace(find('X'), fromTemplate(code)))).toBe(wanted);
  });

  test('go round old code in new code too', () => {
    const text = written('f(a || b, function () {});', (edits, find) =>
      edits.replace(find('f(a || b, function () {});'), [js`${find('a || b')}.length`, call(find('function () {}'))]),
    );
    expect(text).toBe('(a || b).length;\n(function () {})();');
  });
});

describe('statements', () => {
  const replacing = (text: string, nodes: t.Node[]) => written(text, (edits, find) => edits.replace(find('X;'), nodes));

  test('an inner `if` does not take an outer `else`', () => {
    expect(replacing('if (a) X; else c;', statements`if (b) d;`)).toMatch(/^if \(a\) \{ if \(b\)\s+d; \} else c;$/);
    expect(replacing('if (a) for (;;) X; else c;', statements`if (b) d;`)).toContain('for (;;) { if (b)');
  });

  test('several, or a declaration, get braces as the body of an `if`', () => {
    expect(replacing('if (a)\n    X;\n', [call('b'), call('c')])).toBe('if (a) {\n    b();\n    c();\n}\n');
    expect(replacing('if (a) X;', [declare('const', 'b', 1)])).toBe('if (a) { const b = 1; }');
  });

  test('an `else` goes with its last statement, unless another follows', () => {
    expect(replacing('if (a) b; else X;', [])).toBe('if (a) b;');
    expect(replacing('if (c) if (a) b; else X; else d;', [])).toBe('if (c) if (a) b; else {} else d;');
  });

  test('none continues one that has no semicolon', () => {
    expect(replacing('a = b\nX;', [js`[c].forEach(d)`])).toBe('a = b\n;[c].forEach(d);');
    expect(replacing('a = b\nX;\n// note\n(c)()', [])).toBe('a = b\n// note\n;(c)()');
  });

  test('a comment gets a line, or becomes a block comment in an attribute', () => {
    const edit = (edits: Edits, find: Find) => edits.insertBefore(find('a;'), comment('why */'));
    expect(written('a;', edit)).toBe('// why */\na;');
    expect(written('a;', edit, { goal: 'handler' })).toBe('/* why * / */ a;');
  });

  test('a shorthand property keeps its key', () => {
    const text = written('f({ a });', (edits, find) => edits.replace((find('a') as t.ObjectProperty).value, id('b')));
    expect(text).toBe('f({ a: b });');
  });

  test('a prelude and an epilogue go round the code', () => {
    const setting = { prelude: { after: 0, statements: [call('first')] }, epilogue: [call('last')] };
    expect(written('\n  a;\n', () => {}, setting)).toBe('\n  first();\n\n  a;\n\n  last();\n');
  });
});

describe('text', () => {
  const writing = (node: t.Node, before = '') =>
    written(`${before}f(X);`, (edits, find) => edits.replace(find('X'), node));

  test('stays text', () => {
    expect(writing(js`${'"\\\n\u2028é'}`)).toBe(`f('"\\\\\\n\\u2028\\xE9');`);
    expect(writing(interpolated(['`${', id('a')]))).toBe('f(`\\`\\${${a}`);');
  });

  test('neither ends its script element nor keeps it open', () => {
    expect(writing(js`${'</script>'}`)).toBe('f("\\x3C/script>");');
    expect(writing(js`${'<script>'}`, 'a = "<!--"; ')).toBe('a = "<!--"; f("\\x3Cscript>");');
    expect(writing(js`${'<script>'}`)).toBe('f("<script>");');
  });

  test('a long list has a line for each item', () => {
    const long = 'a'.repeat(40);
    expect(writing(baselineList([long, long]))).toBe(`f([\n    "${long}",\n    "${long}",\n]);`);
  });
});

describe('the check of what was written', () => {
  test('rejects code that does not parse', () => {
    expect(() => written('a = 1;', (edits, find) => edits.replace(find('a'), js`1`))).toThrow(MisprintError);
  });

  test('rejects code that parses as something else', () => {
    const misspelled = () => written('a * 2;', (edits, find) => edits.replace(find('a'), id('b + c')));
    expect(misspelled).toThrow('would mean something else');
  });

  test('rejects a string that has become a directive', () => {
    const edit = (edits: Edits, find: Find) => edits.remove(find('a;'));
    expect(() => written('a;\n"use strict";', edit)).toThrow('would mean something else');
    const inert = written('a;\n"use strict";', (edits, find) => {
      edit(edits, find);
      edits.replace(find('"use strict"'), j.parenthesizedExpression(find('"use strict"')));
    });
    expect(inert).toBe('("use strict");');
  });
});

test('a note gives the place of its own code, and not of code that reads alike', () => {
  const { text, spans } = write('gone;\ng();\nX;\n', (edits, find) => {
    edits.remove(find('gone;'));
    edits.replace(find('X'), withHints(call('g'), { notes: ['mine'] }));
  });
  expect(text).toBe('g();\ng();\n');
  expect([...spans.values()]).toEqual([{ start: 5, end: 8 }]);
});
