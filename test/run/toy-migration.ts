import path from 'node:path';
import type { FileEdit, PageMigration, PageRequest } from '../../src/model/migration.js';
import { decode } from '../../src/read/encoding.js';
import { runTree, type TreeOptions } from './run-tree.js';
import type { Tree } from './tree.js';

/** A js-test page that loads these files. */
export function page(...urls: string[]) {
  return `<script src="js-test.js"></script>${urls.map((url) => `<script src="${url}"></script>`).join('')}`;
}

export const SUPPORT = { name: 'resources/support.js', text: 'line 1\nline 2\n' };

/**
 * Keeps migratePage's contract with rules small enough to predict, so that a test can make pages disagree
 * about a helper, or plans differ.
 * Words in the page steer it: DECLINE, SUPPORT to need the support file, and WANTS_x for what `shouldBe` becomes.
 * In any file, CAUTION becomes the name of the plan.
 */
export function toyMigration({ path: file, root, read, copies, caution = 'natural' }: PageRequest): PageMigration {
  const source = decode(read(file)!).text;
  if (!source.includes('js-test.js')) return { status: 'skipped', reason: 'not-js-test' };
  if (source.includes('DECLINE')) {
    return {
      status: 'declined',
      refusal: { code: 'syntax-error', message: 'Declined.', file, line: 1, column: 1, lineText: '' },
    };
  }
  const assertion = /WANTS_(\w+)/.exec(source)?.[1] ?? 'assert';
  const edits: FileEdit[] = [];
  const files = new Set([file]);
  for (const current of files) {
    const before = read(current);
    if (!before) continue;
    const { text, encode } = decode(before);
    let after = text
      .replaceAll('shouldBe', assertion)
      .replace('CAUTION', caution)
      .replace(/"([^"]+\.(?:js|html))"/g, (quoted, url) => {
        const helper = path.resolve(path.dirname(file), url);
        files.add(helper);
        return quoted.replace(path.basename(helper), path.basename(copies?.get(helper) ?? helper));
      });
    if (current === file)
      after = after.replace('js-test.js', 'testharness.js') + (caution === 'natural' ? '' : caution);
    if (after !== text) edits.push({ path: current, before, after: encode(after) });
  }
  const support = source.includes('SUPPORT')
    ? { path: path.join(root, SUPPORT.name), bytes: Buffer.from(SUPPORT.text) }
    : undefined;
  return { status: 'migrated', form: 'test', edits, warnings: [], support };
}

export function toyRun(tree: Tree, options: TreeOptions = {}) {
  return runTree(tree, { ...options, steps: { loadMigratePage: async () => toyMigration, ...options.steps } });
}
