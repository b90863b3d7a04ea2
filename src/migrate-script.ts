import { analyse } from './analyse/analyse.js';
import { dialectOf } from './harness/dialect.js';
import { IMPORTS_HARNESS } from './harness/patterns.js';
import { parseSource } from './analyse/script.js';
import { planTest } from './plan/plan.js';
import { wholeFile } from './read/embedded-code.js';
import { readSourceFile } from './read/source-file.js';
import { withFileName } from './read/urls.js';
import { rewriteScripts } from './rewrite/rewrite-scripts.js';
import { withoutNotes } from './syntax/markers.js';

/** Migrates a test script without its page or baseline. Undefined where it does not use js-test.js. Throws `Declined`. */
export function migrateScript(path: string, source: string): string | undefined {
  const file = readSourceFile(path, Buffer.from(source));
  const script = parseSource({ file, code: wholeFile(file), goal: path.endsWith('.mjs') ? 'module' : 'classic' }, /^/)!;
  const analysis = analyse({
    scripts: [script],
    dialect: dialectOf(undefined),
    servesWorker: IMPORTS_HARNESS.test(source),
    hasHarnessFrames: false,
    hasUnknownCallers: false,
    resourceUrl: (name, _from, oldUrl) => withFileName(oldUrl, name),
  });
  if (analysis.sites.length === 0) return undefined;
  const code = rewriteScripts(planTest({ analysis, caution: 'natural', helpers: new Map() }), {
    runsTwice: false,
    inlinesSupport: true,
    helpersNeed: [],
  }).code.get(analysis.scripts[0]!);
  return code === undefined ? undefined : Buffer.from(file.encode(withoutNotes(code))).toString();
}
