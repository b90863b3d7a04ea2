import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { migratePaths } from '../../src/index.js';
import { Launcher } from '../../src/verify/browser/launcher.js';
import { copyOf } from './fixture-tree.js';

// Each page of fixtures/cases/regress tests a made-up feature, which breaks where `window.REGRESSED` is set.
// Its old text then leaves the baseline, often with no FAIL in it.

const ENDS_IN_REJECTION = new Set(['no-baseline-loose-eval.html', 'no-baseline-loose-promise.html']);

const root = copyOf('cases');
const { pages } = await migratePaths({ paths: [path.join(root, 'regress')], verify: false, jobs: 1 });

const REPORTER = `window.failures = new Promise(resolve => add_completion_callback((tests, harness) =>
  resolve([...tests, harness].filter(result => result.status).map(result => result.format_status()))));`;
fs.writeFileSync(path.join(root, 'resources', 'testharnessreport.js'), REPORTER);

const launcher = await Launcher.start(undefined);
afterAll(() => launcher.close());

async function openTab(isRegressed: boolean) {
  const tab = await (await launcher.browser()).newPage();
  await tab.addInitScript(`window.REGRESSED = ${isRegressed};`);
  return async (page: string) => {
    await tab.goto(pathToFileURL(page).href);
    return { failures: await tab.evaluate<string[]>('failures'), stored: await tab.evaluate('localStorage.length') };
  };
}

const [runSound, runRegressed] = [await openTab(false), await openTab(true)];

describe('in a browser, the migration of', () => {
  test.each(pages.map((page) => [path.basename(page.path), page]))(
    '%s fails only under its regression, and cleans up',
    async (name, page) => {
      expect(page.status).toBe('completed');
      expect(await runSound(page.path)).toEqual({ failures: [], stored: 0 });
      const status = ENDS_IN_REJECTION.has(name) ? 'Error' : 'Fail';
      expect(await runRegressed(page.path)).toEqual({ failures: expect.arrayContaining([status]), stored: 0 });
    },
  );
});
