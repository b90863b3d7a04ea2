import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MAX_FILE_BYTES, MAX_NESTING } from '../../src/model/limits.js';
import { folderWith, type Tree, treeWith } from '../run/tree.js';
import { cli, readReport, run } from './command.js';
import { jsTestPage, SAMPLE } from './sample.js';

const CHECK = 'shouldBe("1", "1");';
const FAR_TOO_DEEP = 50 * MAX_NESTING;

test('each bad page costs itself only, with a place, a code and a remedy', () => {
  const bad = {
    'binary.html': Buffer.from([0, 1, 255, 0]),
    'deep-code.html': jsTestPage(`${CHECK} x = ${'['.repeat(FAR_TOO_DEEP)}${']'.repeat(FAR_TOO_DEEP)};`),
    'deep-markup.html': jsTestPage(CHECK) + '<div>'.repeat(FAR_TOO_DEEP),
    'empty.html': '',
    'half-binary.html': Buffer.concat([Buffer.from(jsTestPage(CHECK)), Buffer.alloc(4096)]),
    'large.html': jsTestPage(CHECK) + ' '.repeat(MAX_FILE_BYTES),
    'outside.html': jsTestPage('', '../outside.js'),
    'syntax.html': jsTestPage('shouldBe("1", "1"));'),
    'unclosed.html': jsTestPage(CHECK).replace(/<\/script>\n$/, ''),
  };
  const inTree = Object.entries({ ...SAMPLE, ...bad }).map(([name, content]) => [`tree/${name}`, content]);
  const folder = folderWith({ ...Object.fromEntries(inTree), 'outside.js': CHECK });
  const before = folder.snapshot();

  const { status, stdout } = run(folder, 'tree --noverify --report r.json');
  expect(status).toBe(1);
  expect(stdout).toMatch(/tree\/syntax\.html:5:19 \[syntax-error\].*\n.*shouldBe.*\n.*\^\n +Remedy: /);
  expect(readReport(folder, 'r.json').pages.map((page) => `${page.path} ${page.refusal?.code ?? page.status}`)).toEqual(
    [
      'tree/a.html completed',
      'tree/binary.html skipped',
      'tree/deep-code.html too-deep',
      'tree/deep-markup.html too-deep',
      'tree/empty.html skipped',
      'tree/half-binary.html not-text',
      'tree/large.html too-large',
      'tree/outside.html outside-root',
      'tree/syntax.html syntax-error',
      'tree/unclosed.html unclosed-script',
    ],
  );
  expect(
    Object.entries(folder.snapshot())
      .filter(([name, text]) => text !== before[name])
      .map(([name]) => name),
  ).toEqual(['r.json', 'tree/a.html']);
});

test('the docs give the limits', () => {
  const doc = fs.readFileSync(new URL('../../docs/safety.md', import.meta.url), 'utf8');
  expect(doc).toContain(` ${MAX_FILE_BYTES / 2 ** 20} MiB `);
  expect(doc).toContain(` ${MAX_NESTING.toLocaleString('en')} levels `);
});

test('conversion never runs the code that it reads', () => {
  // In Node, this would end the command with a code of its own.
  const exit = 'process.exit(42)';
  const body = `${exit};
shouldBe("${exit}", "(${exit}, 1)");
shouldBe("a[" + ${exit} + "]", String(${exit}));
evalAndLog("${exit}");
shouldThrow("${exit}");`;
  const tree = treeWith({
    'resources/js-test.js': SAMPLE['resources/js-test.js'] + exit,
    'h.js': `${exit};\n${CHECK}`,
    'a.html': jsTestPage(body, 'h.js'),
  });
  expect(run(tree, 'a.html --noverify').status).toBe(0);
  expect(tree.read('a.html')).toContain('testharness.js');
});

/** Enough pages for three threads. One helper is rewritten, and a declined page forces a copy of the other. */
function manyPages() {
  const pages = Array.from({ length: 640 }, (_, index) => [
    `p${index}.html`,
    jsTestPage(`shouldBe("${index}", "${index}");`, ['h.js', 'g.js'][index % 40]),
  ]);
  return treeWith({
    ...Object.fromEntries(pages),
    'h.js': CHECK,
    'g.js': CHECK,
    'syntax.html': jsTestPage(`${CHECK})`, 'g.js'),
  });
}

test('the output is the same whatever --jobs is', () => {
  const [one, three] = [manyPages(), manyPages()];
  const [first, second] = [run(one, '. --noverify --jobs 1'), run(three, '. --noverify --jobs 3')].map(({ stdout }) =>
    stdout.replace(/ in .*: /, ' '),
  );
  expect(first).toContain('640 completed');
  expect(second).toBe(first);
  expect(one.snapshot()).toMatchObject({
    'g.js': CHECK,
    'g-testharness.js': expect.stringContaining('assert_'),
    'h.js': expect.stringContaining('assert_'),
  });
  expect(three.snapshot()).toEqual(one.snapshot());
});

describe.skipIf(process.platform === 'win32')('Ctrl-C', () => {
  function start(tree: Tree, args: string[], env: NodeJS.ProcessEnv = {}) {
    const child = spawn(process.execPath, args, { cwd: tree.root, env: { ...process.env, ...env } });
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    return { child, ended: once(child, 'close').then(([status]) => ({ status, stdout })) };
  }

  test('during writes leaves whole files and the summary so far, and the next run finishes', async () => {
    const [tree, reference] = [manyPages(), manyPages()];
    const before = tree.snapshot();
    run(reference, '. --noverify');
    const after = reference.snapshot();

    const interruptAtFirstRename = `import fs from 'node:fs';
      const { renameSync } = fs;
      fs.renameSync = (...args) => {
        fs.renameSync = renameSync;
        process.kill(process.pid, 'SIGINT');
        renameSync(...args);
      };`;
    const preload = `data:text/javascript,${encodeURIComponent(interruptAtFirstRename)}`;
    const { status, stdout } = await start(tree, ['--import', preload, cli, '.', '--noverify', '--jobs', '1']).ended;
    expect({ status, stdout }).toEqual({ status: 130, stdout: expect.stringContaining('Interrupted') });

    const left = Object.entries(tree.snapshot());
    expect(left.filter(([name, text]) => text !== before[name] && text !== after[name])).toEqual([]);
    const written = left.filter(([name, text]) => name.endsWith('.html') && text !== before[name]).length;
    expect(stdout).toContain(`: ${written} completed`);
    expect(written).toBeLessThan(640);
    run(tree, '. --noverify');
    expect(tree.snapshot()).toEqual(after);
  });

  /** The running processes whose command line names `folder`, as a browser's names its profile. */
  function processesUsing(folder: string) {
    return fs.readdirSync('/proc').filter((name) => {
      try {
        return /^\d+$/.test(name) && fs.readFileSync(`/proc/${name}/cmdline`, 'utf8').includes(folder);
      } catch {
        return false; // It has just ended.
      }
    });
  }

  test.runIf(process.platform === 'linux')('during verification leaves no browser and no temporary file', async () => {
    const tree = treeWith({
      ...SAMPLE,
      'a.html': jsTestPage(
        `jsTestIsAsync = true;\nsetTimeout(function () {\n  shouldBe("1 + 1", "2");\n  finishJSTest();\n}, 500000);`,
      ),
    });
    const before = tree.snapshot();
    const temporary = folderWith({});
    const { child, ended } = start(tree, [cli, '.', '--timeout', '600'], { TMPDIR: temporary.root });
    await expect.poll(() => processesUsing(temporary.root), { timeout: 100_000 }).not.toEqual([]);
    child.kill('SIGINT');
    expect(await ended).toEqual({ status: 130, stdout: expect.stringContaining('Interrupted') });
    await expect.poll(() => processesUsing(temporary.root), { timeout: 100_000 }).toEqual([]);
    expect(fs.readdirSync(temporary.root)).toEqual([]);
    expect(tree.snapshot()).toEqual(before);
  });
});
