import { analyse } from './analyse/analyse.js';
import { dialectOf } from './analyse/harness.js';
import { parseSource } from './analyse/script.js';
import { planTest } from './plan/plan.js';
import { wholeFile } from './read/embedded-code.js';
import { readSourceFile } from './read/source-file.js';
import { withFileName } from './read/urls.js';
import { rewriteScripts } from './rewrite/rewrite-scripts.js';

/** Migrates a test script without its page or baseline. Undefined where it does not use js-test.js. Throws `Declined`. */
export function migrateScript(path: string, source: string): string | undefined {
  const file = readSourceFile(path, Buffer.from(source));
  const script = parseSource({ file, code: wholeFile(file), goal: path.endsWith('.mjs') ? 'module' : 'classic' }, /^/)!;
  const analysis = analyse({
    scripts: [script],
    dialect: dialectOf(undefined),
    servesWorker: /importScripts\([^)]*js-test/.test(source),
    hasHarnessFrames: false,
    harnessUrlFor: (_from, oldUrl) => withFileName(oldUrl, 'testharness.js'),
  });
  if (analysis.sites.length === 0) return undefined;
  const code = rewriteScripts(planTest(analysis, 'natural'), false).code.get(script);
  return code === undefined ? undefined : Buffer.from(file.encode(code)).toString();
}
