import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll } from 'vitest';
import type { JsonReport } from '../../src/index.js';
import { buildFolder } from '../run/bundle.js';
import type { Tree } from '../run/tree.js';

const project = path.resolve(import.meta.dirname, '../..');
const built = buildFolder();

/** The command as it is shipped, built afresh for the test file that imports it. */
export const cli = path.join(built, 'dist', 'cli.js');

beforeAll(() => {
  fs.copyFileSync(path.join(project, 'package.json'), path.join(built, 'package.json'));
  execFileSync(process.execPath, [path.join(project, 'build.config.js'), '--out', path.dirname(cli)]);
});

export function run(tree: Tree, line: string | string[], input = '') {
  const args = Array.isArray(line) ? line : line.split(' ').filter(Boolean);
  return spawnSync(process.execPath, [cli, ...args], { cwd: tree.root, input, encoding: 'utf8' });
}

export function readReport(tree: Tree, name: string) {
  return JSON.parse(tree.read(name)) as JsonReport;
}
