import { expect, test } from 'vitest';
import { Editor } from '../../src/edit/editor.js';

test('an outer edit sees the edits inside it', () => {
  const editor = new Editor('f(a, b);');
  editor.replace({ start: 2, end: 3 }, 'x');
  editor.replace({ start: 0, end: 7 }, () => `wrap(${editor.text({ start: 0, end: 7 })})`);
  expect(editor.finish()).toBe('wrap(f(x, b));');
});

test('edits that overlap are an error', () => {
  const editor = new Editor('abcdef');
  editor.replace({ start: 0, end: 3 }, 'x');
  editor.replace({ start: 2, end: 5 }, 'y');
  expect(() => editor.finish()).toThrow('overlap');
});

test('a removed line leaves no doubled blank line', () => {
  const editor = new Editor('a;\n\n  b;\n\nc;\n');
  editor.remove({ start: 6, end: 8 });
  expect(editor.finish()).toBe('a;\n\nc;\n');
});
