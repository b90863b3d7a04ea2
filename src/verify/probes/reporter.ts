import type { ProjectName } from '../../model/project.js';
import { dumpAsWebKit, textDependsOnEngine } from '../../project/webkit-text.js';
import { CHANNELS, type Channel } from './channels.js';
import { type Emit, MARKER } from './events.js';
import { callInPage } from './serialize.js';
import type { RunnerHook } from './test-runner.js';

interface Status {
  status: number;
  message: string | null;
}
type Subtest = Status & { name: string };
type Render<T> = (subtests: Subtest[], harness: Status) => T;

declare function setup(properties: object): void;
declare function add_completion_callback(callback: Render<void>): void;
declare const testRunner: Record<'dumpAsText' | 'waitUntilDone' | 'notifyDone', () => void> &
  Record<'setPopupBlockingEnabled' | 'setDumpJavaScriptDialogs' | 'setDumpConsoleMessages', (on: boolean) => void>;

/** Goes before a testharnessreport.js, the file that testharness.js leaves to each runner. */
export function resultsProbe(channel: Channel, project?: ProjectName): string {
  return project === 'webkit'
    ? callInPage(reportResults, channel, dumpAsWebKit, textDependsOnEngine)
    : callInPage(reportResults, channel);
}

export function browserReporter(project: ProjectName): string {
  return resultsProbe(CHANNELS.browser, project) + callInPage(endInBrowser, MARKER);
}

/** For a tree whose own reporter is not Chromium's. */
export function shellReporter(project: ProjectName): string {
  return resultsProbe(CHANNELS.shell, project) + callInPage(endInShell, project === 'webkit', showAsChromium);
}

function reportResults(emit: Emit, webkitText?: Render<string>, dependsOnEngine?: () => boolean): void {
  // Where testharness.js failed to load this throws, and the load event ends the run.
  setup({ output: false, explicit_timeout: true });
  if (window.top !== window || window.opener) return;
  emit('reporter');
  add_completion_callback((subtests, harness) => {
    for (let i = 0, subtest; (subtest = subtests[i]); i++)
      emit('subtest', `${subtest.name}`, `${subtest.status}`, `${subtest.message ?? ''}`);
    emit('harness', `${harness.status}`, `${harness.message ?? ''}`);
    try {
      const depends = `${dependsOnEngine?.()}`;
      if (webkitText) emit('webkit-text', webkitText(subtests, harness), depends);
    } catch {
      // The test has taken apart what a baseline is made with, so the tree's own runner must write it.
    }
  });
}

function endInBrowser(marker: string): void {
  const hook = (globalThis as unknown as Record<symbol, RunnerHook | undefined>)[Symbol.for(marker)];
  if (hook?.window !== window) return;
  hook.harnessOwnsEnd = true;
  add_completion_callback(hook.finish);
}

function endInShell(printsDialogs: boolean, show: Render<void>): void {
  const runner = testRunner;
  const later = setTimeout.bind(window);
  runner.dumpAsText();
  runner.waitUntilDone();
  runner.setPopupBlockingEnabled(false);
  runner.setDumpJavaScriptDialogs(printsDialogs);
  if (window.top !== window || window.opener) return;
  add_completion_callback((subtests, harness) =>
    later(() => {
      runner.setDumpConsoleMessages(false);
      try {
        show(subtests, harness);
      } finally {
        runner.notifyDone();
      }
    }),
  );
}

/** Leaves only the results in the document, in the format of Chromium's baselines, which lists no passing subtest. */
function showAsChromium(subtests: Subtest[], harness: Status): void {
  const spellOut = (text: string | null): string =>
    `${text}`.replaceAll('\\', '\\\\').replaceAll('\0', '\\0').replaceAll('\r', '\\r').replaceAll('\n', '\\n');
  let text = 'This is a testharness.js-based test.\n';
  if (harness.status !== 0) {
    text += `Harness Error. harness_status.status = ${harness.status} , `;
    text += `harness_status.message = ${spellOut(harness.message)}\n`;
  }
  for (const { status, name, message } of subtests) {
    if (status === 0) continue;
    text += `[${['', 'FAIL', 'TIMEOUT', 'NOTRUN', 'PRECONDITION_FAILED'][status]}] ${spellOut(name)}\n`;
    if (message) text += `  ${spellOut(message).trim()}\n`;
  }
  const create = (name: string): Element => document.createElementNS('http://www.w3.org/1999/xhtml', name);
  document.documentElement?.remove();
  const results = document.appendChild(create('html')).appendChild(create('body')).appendChild(create('pre'));
  results.textContent = `${text}Harness: the test ran to completion.\n`;
}
