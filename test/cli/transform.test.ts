import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, treeWith } from '../run/tree.js';
import { cli, readReport, run } from './command.js';
import { jsTestPage, SAMPLE } from './sample.js';

const EXAMPLE = fs.readFileSync(new URL('../../examples/must-hold.js', import.meta.url), 'utf8');
const WRAPPED = {
  ...SAMPLE,
  'must-hold.js': EXAMPLE,
  'resources/team.js': 'function mustHold(code) {\n  shouldBeTrue(code);\n}\n',
  'a.html': jsTestPage('mustHold("1 < 2");', 'resources/team.js'),
  'a-expected.txt': SAMPLE['a-expected.txt'].replace('1 + 1 is 2', '1 < 2 is true'),
};

test('the example runs before the migration, and the result is verified against the page on disk', () => {
  const tree = folderWith(WRAPPED);
  expect(run(tree, 'a.html --transform must-hold.js --timeout 60 --report r.json').status).toBe(0);
  expect(readReport(tree, 'r.json').totals).toMatchObject({ completed: 1, verified: 1 });
  expect(tree.read('a.html')).toMatch(/assert_\w+\(1( < |, )2/);
  expect(tree.read('a.html')).not.toContain('mustHold');
});

test('a transform that drops a check does not get past verification', () => {
  const page = jsTestPage('shouldBe("1 + 1", "2");\nshouldBe("2 + 2", "4");');
  const tree = folderWith({
    ...SAMPLE,
    'b.html': page,
    'drop.cjs': `module.exports = ({ source }) => source.replace('shouldBe("2 + 2", "4");', '');`,
  });
  expect(run(tree, 'b.html --transform drop.cjs --timeout 60').stdout).toContain('verification-mismatch');
  expect(tree.read('b.html')).toBe(page);
});

test('transforms of each module kind run in order, and what they log stays off standard output', () => {
  const tree = treeWith({
    ...SAMPLE,
    'b.html': jsTestPage('one("true");'),
    'one.cjs': `const j = require('jscodeshift');
      module.exports = (file) => j(file.source).find(j.Identifier, { name: 'one' }).replaceWith(j.identifier('two')).toSource();`,
    'two.ts': `export const parser = 'babylon';
      export default async (file: { source: string }) => (console.log('LOGGED'), file.source.replace('two', 'mustHold'));`,
    'must-hold.js': EXAMPLE,
  });
  const { stdout, stderr } = run(
    tree,
    'b.html --stdout --noverify --transform one.cjs --transform two.ts --transform must-hold.js',
  );
  expect(stdout).toMatch(/^<!DOCTYPE html>.*assert_true\(true.*<\/script>\n$/s);
  expect(stdout).not.toContain('LOGGED');
  expect(stderr).toContain('LOGGED');
});

test.each([
  ['throws', 'throw new Error("no way")'],
  ['returns what does not parse', 'return "("'],
  ['returns no string', 'return {}'],
  ['ends the script element', 'return "`</script>`"'],
  ['exits', 'process.exit(0)', 'worker-crashed'],
])('a transform that %s costs that page only', (_, fault, code = 'transform-error') => {
  const tree = treeWith({
    ...SAMPLE,
    'b.html': jsTestPage('shouldBeTrue("true"); // fault'),
    't.js': `export default ({ source }) => { if (source.includes('fault')) ${fault}; };`,
  });
  expect(run(tree, '. --transform t.js --noverify --report r.json').status).toBe(1);
  expect(readReport(tree, 'r.json').pages.map((page) => page.refusal?.code ?? page.status)).toEqual([
    'completed',
    code,
  ]);
});

test.each([
  ['gone.js', 'is not a file'],
  ['broken.js', 'broken.js cannot be loaded'],
  ['empty.js', 'empty.js does not export a function'],
])('--transform %s is a usage error', (file, message) => {
  const tree = treeWith({ ...SAMPLE, 'broken.js': '(', 'empty.js': '' });
  expect(run(tree, `a.html --transform ${file}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGTERM'] as const)(
  '%s ends the run in the middle of a page that would never end',
  async (signal) => {
    const spin = `export default () => { require('node:fs').writeFileSync('started', ''); for (;;); };`;
    const tree = treeWith({ ...SAMPLE, 'spin.js': spin });
    const child = spawn(process.execPath, [cli, 'a.html', '--transform', 'spin.js'], { cwd: tree.root });
    const ended = once(child, 'close');
    await expect.poll(() => tree.has('started'), { timeout: 100_000 }).toBe(true);
    child.kill(signal);
    expect(await ended).toEqual([130, null]);
    expect(tree.snapshot()).toMatchObject(SAMPLE);
  },
);
