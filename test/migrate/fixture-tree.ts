import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { packagedTestharness } from '../../src/verify/browser/packaged-harness.js';

export const FIXTURES = fileURLToPath(new URL('../../fixtures', import.meta.url));

const folders: string[] = [];
afterAll(() => folders.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

/** A scratch copy of a fixture tree. Its js-test.js is the demo's, followed by each `*.harness.js` of the tree. */
export function copyOf(name: 'cases' | 'demo') {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'fixtures-')));
  folders.push(root);
  fs.cpSync(path.join(FIXTURES, 'demo', 'resources'), path.join(root, 'resources'), { recursive: true });
  fs.cpSync(path.join(FIXTURES, name), root, { recursive: true });
  fs.writeFileSync(path.join(root, 'resources', 'testharness.js'), packagedTestharness());
  for (const [file, text] of readTree(root)) {
    if (file.endsWith('.harness.js')) fs.appendFileSync(path.join(root, 'resources', 'js-test.js'), text, 'latin1');
  }
  return root;
}

export const nameIn = (root: string, file: string) => path.relative(root, file).split(path.sep).join('/');

/** Latin-1 keeps every byte, and still gives a readable diff. */
export function readTree(root: string) {
  const files = fs.readdirSync(root, { recursive: true, encoding: 'utf8' }).map((name) => path.join(root, name));
  return new Map(
    files
      .filter((file) => fs.statSync(file).isFile())
      .map((file) => [nameIn(root, file), fs.readFileSync(file, 'latin1')]),
  );
}
