import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { type Tree, treeWith } from '../run/tree.js';
import { cli, readReport } from './command.js';
import { jsTestPage, SAMPLE } from './sample.js';

/** Its diff is larger than a pipe holds. */
const longPage = () =>
  treeWith({ ...SAMPLE, 'long.html': jsTestPage(`shouldBe("'${'x'.repeat(300)}'.length", "300");\n`.repeat(1000)) });

function inShell(tree: Tree, script: string) {
  const wtt = 'node="$1" cli="$2"; wtt() { "$node" "$cli" --noverify "$@"; }';
  return spawnSync('bash', ['-o', 'pipefail', '-c', `${wtt}; ${script}`, 'bash', process.execPath, cli], {
    cwd: tree.root,
    encoding: 'utf8',
  });
}

describe.skipIf(process.platform === 'win32').each(['--dry-run', '--stdout'])('%s', (mode) => {
  test('fails where a size limit cuts its output short', () => {
    const tree = longPage();
    const { status, stderr } = inShell(tree, `ulimit -f 8; wtt long.html ${mode} --quiet > out`);
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: expect.stringMatching(/^error: .*incomplete.*EFBIG.*\n$/),
    });
    expect(tree.read('out')).toHaveLength(8192);
  });

  test('ends quietly at a closed pipe, and still writes its report', () => {
    const tree = longPage();
    const { status, stdout, stderr } = inShell(tree, `wtt long.html ${mode} --quiet --report r.json | head -c 4`);
    expect({ status, length: stdout.length, stderr }).toEqual({ status: 0, length: 4, stderr: '' });
    expect(readReport(tree, 'r.json').totals.completed).toBe(1);
  });

  test('gives a file and a slow pipe the same bytes', () => {
    const tree = longPage();
    inShell(tree, `wtt long.html ${mode} > file; wtt long.html ${mode} | (sleep 1; cat > piped)`);
    expect(tree.read('file').length).toBeGreaterThan(300_000);
    expect(tree.read('piped')).toBe(tree.read('file'));
  });
});

describe.runIf(fs.existsSync('/dev/full'))('on a full disk', () => {
  test.each(['a.html --dry-run --quiet', 'a.html --stdout --quiet', 'a.html', '--help'])(
    '%s fails in one line',
    (line) => {
      expect(inShell(treeWith(SAMPLE), `wtt ${line} > /dev/full`)).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/^error: The output is incomplete: ENOSPC.*\n$/),
      });
    },
  );

  test('a lost summary fails too', () => {
    expect(inShell(treeWith(SAMPLE), 'wtt a.html --dry-run 2> /dev/full').status).toBe(1);
  });
});
