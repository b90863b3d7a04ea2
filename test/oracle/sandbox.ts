import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import vm from 'node:vm';
import type { MigratedPage } from '../../src/index.js';
import type { Setting } from './setting.js';
import { openWindow } from './window.js';

/** The texts of `test.html` and its scripts, by path from the root. */
export type Files = Record<string, string>;

export interface Conditions {
  setting?: Setting;
  /** The time of `load`, which a slow image puts off. */
  loadsAt?: number;
  /** Once the page has loaded, content_shell takes its text inside `notifyDone`. Other runners let the task end. */
  dumpsAtOnce?: boolean;
}

const compile = (file: string | URL) => new vm.Script(fs.readFileSync(file, 'utf8'));
const FAKE_BROWSER = compile(new URL('fake-browser.js', import.meta.url));
const HARNESSES: Record<string, vm.Script> = {
  'resources/js-test.js': compile(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)),
  'resources/testharness.js': compile(createRequire(import.meta.url).resolve('wpt-runner/testharness/testharness.js')),
  'resources/testharnessreport.js': new vm.Script('setup({ output: false }); add_completion_callback(__report);'),
};

function open(files: Files, { setting = {}, loadsAt = 0 }: Conditions) {
  const tab = openWindow(files['test.html'], loadsAt, (url) => {
    if (!(url in HARNESSES || url in files)) throw new Error(`The page loads ${url}, which does not exist.`);
    return HARNESSES[url] ?? new vm.Script(files[url]);
  });
  tab.window.testRunner = { dumpAsText() {}, waitUntilDone() {}, notifyDone() {} };
  FAKE_BROWSER.runInContext(tab.window);
  tab.window.installBrowser(JSON.stringify(setting));
  return tab;
}

/** Runs a js-test page under the stand-in harness, and takes its text as a runner would. */
export function runOld(files: Files, conditions: Conditions = {}) {
  const { window, errors, rejections, run, runTimers, isLoaded } = open(files, conditions);
  const dump = () => `${window.document.documentElement.innerText}\n`;
  let [isWaiting, isDone] = [false, false];
  let earlyText: string | undefined;
  window.testRunner.waitUntilDone = () => void (isWaiting = true);
  window.testRunner.notifyDone = () => {
    if (conditions.dumpsAtOnce && isLoaded() && !isDone) earlyText = dump();
    isDone = true;
  };
  return run(async () => {
    await runTimers(() => isWaiting && !isDone);
    const [lateText, hangs] = [dump(), isWaiting && !isDone];
    const text = earlyText ?? lateText;
    await runTimers(() => !hangs, window.performance.now());
    return {
      text,
      /** With what the last task printed after the dump. */
      lateText,
      hangs,
      endsTwice: text.split('TEST COMPLETE\n').length > 2,
      fails: hangs || /^FAIL/m.test(text),
      /** A timer that was already due changed the text, so runners would disagree. */
      isRacy: dump() !== lateText,
      threw: errors.length > 0,
      rejected: rejections.length > 0,
      calls: window.calls,
    };
  });
}

/** Runs a migrated page under the real testharness.js. It passes if `failures` is empty. */
export function runNew(files: Files, conditions: Conditions = {}) {
  const { window, run, runTimers } = open(files, conditions);
  let failures: string[] | undefined;
  window.__report = (subtests, harness) => {
    failures ??= [...subtests, harness]
      .filter(({ status }) => status !== 0)
      .map((result) => `${result.name ?? 'The harness'}: ${result.format_status()}: ${result.message}`);
  };
  return run(async () => {
    await runTimers(() => !failures);
    return { completed: failures !== undefined, failures: failures ?? ['It never completed.'], calls: window.calls };
  });
}

/** The files as a migration leaves them. */
export function filesAfter(files: Files, { edits, support }: MigratedPage): Files {
  const written = [...edits, ...(support ? [{ path: support.path, after: support.bytes }] : [])];
  const nameOf = (file: string) => path.relative('.', file).replaceAll(path.sep, '/');
  return {
    ...files,
    ...Object.fromEntries(written.map((edit) => [nameOf(edit.path), Buffer.from(edit.after).toString()])),
  };
}
