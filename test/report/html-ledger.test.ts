import { JSDOM } from 'jsdom';
import { afterAll, expect, test, vi } from 'vitest';
import { INCIDENTAL_KINDS, type LedgerRow } from '../../src/model/ledger.js';
import { renderLedger } from '../../src/report/html/client/ledger.js';
import { unpack } from '../../src/report/html/client/unpack.js';
import { collectReportData } from '../../src/report/html/collect.js';
import { at, run, verified } from './results.js';

vi.stubGlobal('document', new JSDOM().window.document);
afterAll(() => void vi.unstubAllGlobals());

const PIN: LedgerRow = {
  line: 2,
  text: 'Size: 3',
  guarantee: 'value',
  heldBy: { file: at('a.html'), line: 1, column: 1, endLine: 1, endColumn: 28 },
  cause: { file: at('shared.js'), line: 41, text: 'prints `box.size`' },
};
const HEADING: LedgerRow = { line: 1, text: 'Sizes', guarantee: 'incidental', kind: 'narration' };

async function textsOf(ledger: LedgerRow[], selector: string) {
  const [page] = collectReportData(run([verified('a.html', { ledger })])).pages;
  const detail = await unpack(page!.detail);
  const section = renderLedger(detail.ledger!, 'a.html', new Map([['a.html', ['assert_equals(box.size, 3);']]]));
  return [...section.querySelectorAll(selector)].map(({ textContent }) => textContent);
}

test("a pin's row gives the cause", async () => {
  expect(await textsOf([HEADING, PIN], '.by-value .cause')).toEqual(['Because shared.js:41 prints `box.size`']);
});

test('incidental rows stand apart, with their kind', async () => {
  const rows = [HEADING, PIN];
  expect(await textsOf(rows, '.entries .side:not(.holder) code')).toEqual(['Size: 3', 'Sizes']);
  expect(await textsOf(rows, '.incidental code, .incidental .pill, .incidental .why')).toEqual([
    'Sizes',
    'narration',
    INCIDENTAL_KINDS.narration,
  ]);
  expect(await textsOf([PIN], '.incidental')).toEqual([]);
});
