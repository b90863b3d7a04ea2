import fs from 'node:fs';
import { expect, test } from 'vitest';
import { migrateSource } from '../../src/run/migrate-source.js';
import transform from '../../transforms/js-test-to-testharness.js';
import { treeWith } from '../run/tree.js';

const CHECK = 'shouldBe("1 + 1", "2");\n';
const FLAG = 'window.enablePixelTesting = true;\n';
const page = (code = '', markup = '') =>
  `<!DOCTYPE html>\n${markup}<script>${code}</script><script src="../resources/js-test.js"></script>\n<script>${CHECK}</script>\n`;

const PIXEL_TESTS = [
  ['its own code', { 'd/a.html': page(FLAG) }],
  ['a helper', { 'd/a.html': page('', '<script src="h.js"></script>'), 'd/h.js': FLAG }],
  ['an image', { 'd/a.html': page(), 'd/a-expected.png': '' }],
  ['a reference page', { 'd/a.html': page(), 'd/a-expected-mismatch.html': '' }],
] as const;

function runTransform(path: string, source = fs.readFileSync(path, 'utf8')) {
  const reports: string[] = [];
  const output = transform({ path, source }, { report: (text: string) => reports.push(text) } as never);
  return { output, reports };
}

const DECLINED = { output: undefined, reports: [expect.stringContaining('pixel-test')] };

test.each(PIXEL_TESTS)('a page that %s makes a pixel test is declined in memory and under jscodeshift', (_, files) => {
  expect(migrateSource(files['d/a.html'], { path: 'd/a.html', files })).toMatchObject({
    status: 'declined',
    refusal: { code: 'pixel-test' },
  });
  expect(runTransform(treeWith(files).at('d/a.html'))).toEqual(DECLINED);
});

test('a comment makes no pixel test', () => {
  const source = page(`// ${FLAG}`);
  expect(migrateSource(source, { path: 'd/a.html' }).status).toBe('migrated');
  expect(runTransform(treeWith({ 'd/a.html': source }).at('d/a.html')).output).toContain('testharness.js');
});

test('a pixel test without js-test.js is skipped, not declined', () => {
  expect(migrateSource(`<script>${FLAG}</script>`).status).toBe('skipped');
  expect(runTransform('a.js', FLAG)).toEqual({ output: undefined, reports: [] });
});

test('migrateSource does not look on the disk for a helper', () => {
  const files = PIXEL_TESTS[1][1];
  const result = migrateSource(files['d/a.html'], { path: 'd/a.html', root: treeWith(files).root });
  expect(result).not.toMatchObject({ refusal: { code: 'pixel-test' } });
});

test('a script that asks for pixels is declined', () => {
  expect(runTransform('a.js', FLAG + CHECK)).toEqual(DECLINED);
});
