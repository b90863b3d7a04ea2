import { expect, test } from 'vitest';
import { Editor } from '../../src/edit/editor.js';

test('an edit that a wider one covers is void', () => {
  const editor = new Editor('<a href=x>b</a>');
  editor.replace({ start: 8, end: 9 }, 'y');
  editor.replace({ start: 0, end: 15 }, '<hr>');
  expect(editor.finish()).toBe('<hr>');
});

test('of two edits on the same span, the later counts', () => {
  const editor = new Editor('<script src=post.js></script>');
  editor.remove({ start: 0, end: 29 });
  editor.replace({ start: 0, end: 29 }, '<script>end();</script>');
  expect(editor.finish()).toBe('<script>end();</script>');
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
