import type { JsonRun, JsonVerification } from '../../json-format.js';
import { appendInBatches, element } from './dom.js';

/** The results of the old and the new test, side by side. */
export function renderRuns(verification: JsonVerification): HTMLElement {
  const batchSize = 200;

  function renderResult({ name, passed, message }: JsonRun['results'][number]): HTMLElement {
    // The old page's lines start with their verdict, which has a column of its own here.
    const label = name.replace(passed ? /^PASS:? / : /^FAIL:? /, '');
    const text = element('span', '', label, message && element('span', 'message', message));
    return element(
      'div',
      'result',
      element('span', passed ? 'verdict safe' : 'verdict declined', passed ? 'PASS' : 'FAIL'),
      text,
    );
  }

  function renderRun(title: string, run: JsonRun | null): HTMLElement {
    if (!run) return element('div', 'run', element('h4', '', title, element('span', 'pill skipped', 'not run')));
    const failures = run.results.filter((result) => !result.passed);
    const counts = `${run.results.length - failures.length} passed, ${failures.length} failed`;
    const checks =
      run.checkCount === null ? '' : ` · ${run.checkCount} ${run.checkCount === 1 ? 'check' : 'checks'} ran`;
    const verdict = element('span', `pill ${run.verdict === 'pass' ? 'safe' : 'declined'}`, run.verdict);
    const results = element('div', 'results', run.error && element('p', 'error', run.error));
    // Failures come first: in a long list they are what the reader is after.
    appendInBatches(results, [...failures, ...run.results.filter((result) => result.passed)], renderResult, batchSize);
    return element('div', 'run', element('h4', '', title, verdict, element('span', 'muted', counts + checks)), results);
  }

  return element(
    'section',
    'panel runs',
    renderRun('Old run', verification.before),
    renderRun('New run', verification.after),
  );
}
