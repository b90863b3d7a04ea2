import path from 'node:path';
import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const cwd = path.resolve(import.meta.dirname, '../..');
const eslint = new ESLint({ cwd });

/** The import rules that `file` would break if `code` were its text. */
async function brokenBy(file: string, code: string) {
  const [result] = await eslint.lintText(code, { filePath: path.join(cwd, file) });
  return result!.messages.map(({ ruleId }) => ruleId).filter((rule) => rule?.startsWith('import-x/'));
}

test.each([
  ['up a chain', 'src/model/limits.ts', "export * from '../disk/digest.js';"],
  ['of a type', 'src/find/root.ts', "import type { RunOptions } from '../run/options.js';"],
  ['at run time', 'src/write/undo.ts', "await import('../verify/errors.js');"],
  ['of the disk by the migration', 'src/migrate-page.ts', "export * from './disk/digest.js';"],
  ['of the migration by a neighbour', 'src/find/root.ts', "export * from '../analyse/ast.js';"],
  ['of a rule by the plan', 'src/plan/plan.ts', "export * from '../../transforms/support-file.js';"],
  ['of a run by a rule', 'transforms/index.ts', "export * from '../src/run/options.js';"],
])('an import %s is against the flow', async (_, file, code) => {
  expect(await brokenBy(file, code)).toEqual(['import-x/no-restricted-paths']);
});

test('a cycle within a folder is forbidden', async () => {
  expect(await brokenBy('src/disk/paths.ts', "import { peekAt } from './read-file.js';")).toEqual([
    'import-x/no-cycle',
  ]);
});

test('an import down the flow is allowed', async () => {
  expect(await brokenBy('src/write/undo.ts', "export * from '../disk/digest.js';")).toEqual([]);
});
