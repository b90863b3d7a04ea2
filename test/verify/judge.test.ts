import { expect, it } from 'vitest';
import { observe } from '../../src/verify/compare/observation.js';
import { Judge } from '../../src/verify/judge.js';
import { makeTree, pairOf } from './helpers.js';

const root = makeTree();
const RUNS = {
  old: { P: observe([['dump', 'PASS a']]), F: observe([['dump', 'FAIL a']]), T: observe([]) },
  new: Object.fromEntries(
    ['P', 'F'].map((letter, status) => [
      letter,
      observe([
        ['subtest', 'a', `${status}`, ''],
        ['harness', '0', ''],
      ]),
    ]),
  ),
};

/** Each letter is what the next run of that version does: Pass, Fail or Time out. All of them must be used. */
async function judged(olds: string, news: string, plans = 1) {
  const judge = new Judge({ standard: 'whole-text', unheard: /serviceWorker/ });
  const candidate = pairOf(root, '', '', 'PASS a\n');
  const left = { old: [...olds], new: [...news] };
  const outcomes = [];
  for (let plan = 0; plan < plans; plan++) {
    const { status, doubt } = await judge.verify(candidate, async ({ side }) => RUNS[side][left[side].shift() as 'P']!);
    outcomes.push(doubt ? `${status} ${doubt}` : status);
  }
  expect(left).toEqual({ old: [], new: [] });
  return outcomes.join(', ');
}

it.each([
  ['runs that agree, once each', 'P', 'P', 'verified'],
  ['an old page that contradicts its baseline twice', 'FF', 'P', 'inconclusive contradicts-baseline'],
  ['an old page that contradicts it once', 'FP', '', 'inconclusive flaky'],
  ['an old page that was only slow', 'TP', 'P', 'verified'],
  ['an old page that never ends', 'TT', '', 'inconclusive never-ends'],
  ['a disagreement whose old page is then slow once', 'PTP', 'FF', 'mismatch'],
  ['a disagreement that stays', 'PP', 'FF', 'mismatch'],
  ['a disagreement whose old page then changes', 'PF', 'F', 'inconclusive flaky'],
  ['a disagreement that two agreements overrule', 'PPP', 'FPP', 'verified'],
  ['a new page that comes and goes', 'PPP', 'FPF', 'mismatch flaky'],
])('judges %s', async (_name, olds, news, expected) => {
  expect(await judged(olds, news)).toBe(expected);
});

it.each([
  ['PPPP', 'FFPP', 'mismatch, verified'],
  ['PPTP', 'FFF', 'mismatch, mismatch'],
  ['PPPP', 'FFPF', 'mismatch, mismatch flaky'],
  ['PPPF', 'FFP', 'mismatch, inconclusive flaky'],
])('does not take one lucky run of a more cautious plan: %s and %s', async (olds, news, expected) => {
  expect(await judged(olds, news, 2)).toBe(expected);
});

it.each([
  [[2, 1, 1], 'verified'],
  [[2, 2], 'mismatch'],
  [[1, 1], 'verified'],
  [[1, 2], 'mismatch'],
])('writes no baseline from a run with one more console error: %j', async (counts, expected) => {
  const ERROR = 'CONSOLE ERROR: Blocked';
  const judge = new Judge({ standard: 'verdicts', unheard: /serviceWorker/ });
  const { status, baseline } = await judge.verify(pairOf(root, '', '', `${ERROR}\nPASS a\n`), async ({ side }) => {
    const runnerLines = Array<string>(side === 'old' ? 1 : counts.shift()!).fill(ERROR);
    const bytes = Buffer.from(runnerLines.join('\n'));
    return { ...RUNS[side].P!, runnerLines, baseline: { bytes, isFor: 'failing' } };
  });
  expect([status, baseline && String(baseline)]).toEqual([expected, expected === 'verified' ? ERROR : undefined]);
});
