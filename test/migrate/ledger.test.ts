import path from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Span } from '../../src/index.js';
import { filesAfter, runNew } from '../oracle/sandbox.js';
import { baselineOf, migrate, migrated, pageOf } from './in-memory.js';

const filesOf = (script: string, ...lines: string[]) => ({
  'test.html': pageOf(script),
  'test-expected.txt': baselineOf(...lines),
});

describe('the row of a line', () => {
  /** The row, with the lines of code that it points at. */
  function rowOf(script: string, lines: string[], text: string) {
    const files = filesOf(script, ...lines);
    const migration = migrated(migrate(files));
    const { guarantee, site, heldBy } = migration.ledger!.rows.find((row) => row.text === text)!;
    const lineAt = (page: string, span?: Span) => span && page.split('\n')[span.line - 1];
    return {
      guarantee,
      site: lineAt(files['test.html'], site),
      heldBy: lineAt(filesAfter(files, migration)['test.html'], heldBy),
    };
  }

  test.each([
    ['constant', 'testPassed("Loaded");', ['PASS Loaded'], 'testPassed(', undefined],
    ['incidental', 'debug("Sums");\nshouldBe("1 + 1", "2");', ['Sums', 'PASS 1 + 1 is 2'], 'debug("Sums")', undefined],
    [
      'assertion',
      'shouldBe("self.b", "2");\nshouldBe("self.a", "1");\nshouldBe("self.c", "3");',
      ['PASS self.b is 2', 'PASS self.a is 1', 'PASS self.c is 3'],
      'shouldBe("self.a"',
      'assert_equals(self.a, 1)',
    ],
    [
      'value',
      'debug("Mode: " + document.compatMode);\nshouldBeTrue("self.a");',
      ['Mode: CSS1Compat', 'PASS self.a is true'],
      'debug("Mode: "',
      '"CSS1Compat"',
    ],
    ['pin', 'onfocus = () => testPassed("focus");\nfocus();', ['PASS focus'], 'testPassed', 'Count, 1'],
    ['failure', 'shouldBe("self.a", "1");', ['FAIL self.a should be 1. Was 2.'], 'shouldBe(', 'assert_equals(self.a'],
  ])('can be: %s', (guarantee, script, lines, site, heldBy) => {
    expect(rowOf(script, lines, lines[Math.floor((lines.length - 1) / 2)]!)).toEqual({
      guarantee,
      site: expect.stringContaining(site),
      heldBy: heldBy && expect.stringContaining(heldBy),
    });
  });

  test('is held by completion where the test cannot end without it', () => {
    const script = 'jsTestIsAsync = true;\nonmessage = () => finishJSTest();';
    expect(rowOf(script, [], 'TEST COMPLETE').guarantee).toBe('completion');
  });

  test('belongs to the runner where the runner prints it, and the page then needs a baseline', () => {
    const line = "TITLE CHANGED: 'new'";
    const script = 'testRunner.dumpTitleChanges();\ndocument.title = "new";\nshouldBeTrue("self.a");';
    const { ledger, needsBaseline } = migrated(migrate(filesOf(script, line, 'PASS self.a is true')));
    expect(ledger!.rows[0]).toMatchObject({ line: 1, text: line, guarantee: 'runner' });
    expect(needsBaseline?.code).toBe('runner-output');
  });
});

test('a baseline that was written before a check was edited is read, with a warning', () => {
  const script = 'shouldBe("self.a", "1");\nshouldBe("self.b", "2");\nshouldBe("self.c", "3");';
  const lines = ['PASS self.a is 1', 'PASS self.b is 5', 'PASS self.c is 3'];
  expect(migrated(migrate(filesOf(script, ...lines))).warnings).toEqual([
    { code: 'baseline-outdated', message: expect.stringContaining('Line 2') },
  ]);
});

describe('another copy of the baseline', () => {
  const COPY = 'platform/mac/test-expected.txt';
  const LINES = ['Mode: CSS1Compat', 'PASS self.a is true'];
  const beside = (...lines: string[]) =>
    migrate(
      {
        ...filesOf('debug("Mode: " + document.compatMode);\nshouldBeTrue("self.a");', ...LINES),
        [COPY]: baselineOf(...lines),
      },
      { baselineCopies: [path.resolve(COPY)] },
    );

  test('declines the page where it differs in a pinned line, and is named', () => {
    expect(beside('Mode: BackCompat', LINES[1]!)).toMatchObject({
      refusal: { code: 'platform-baselines', file: path.resolve(COPY), line: 1 },
    });
  });

  test('does not where it agrees, or records a failure', () => {
    expect(beside(...LINES).status).toBe('migrated');
    expect(beside(LINES[0]!, 'FAIL self.a should be true. Was false.').status).toBe('migrated');
  });
});

test('a shared helper gets the same bytes whichever page asks', () => {
  const HELPER = 'resources/shared.js';
  const helper = `function check(code, value) { debug("Checking " + code); shouldBe(code, value); }
function show(value) { debug("Value: " + value); }
function later(callback) { jsTestIsAsync = true; setTimeout(() => { callback(); finishJSTest(); }, 0); }`;
  const versions = [
    ['check("1 + 1", "2");', 'Checking 1 + 1', 'PASS 1 + 1 is 2'],
    ['check("1 + 1", "3");', 'Checking 1 + 1', 'FAIL 1 + 1 should be 3. Was 2.'],
    ['later(() => show("plain"));', 'Value: plain'],
    ['show(document.compatMode);', 'Value: CSS1Compat'],
    ['shouldBeTrue("self.a");', 'PASS self.a is true'],
  ].map(([script, ...lines]) => {
    const files = { 'test.html': pageOf(script!, HELPER), 'test-expected.txt': baselineOf(...lines), [HELPER]: helper };
    return filesAfter(files, migrated(migrate(files)))[HELPER];
  });
  expect(versions[0]).not.toContain('shouldBe');
  expect(versions).toEqual(versions.map(() => versions[0]));
});

test.each([
  [12_000, true],
  [100, false],
])('a wait of %i ms passes, and gets the long time-out: %s', async (delay, isLong) => {
  const script = `jsTestIsAsync = true;\nsetTimeout(() => { shouldBeTrue("true"); finishJSTest(); }, ${delay});`;
  const files = filesOf(script, 'PASS true is true');
  const after = filesAfter(files, migrated(migrate(files)));
  expect(after['test.html'].includes('<meta name="timeout" content="long">')).toBe(isLong);
  expect((await runNew(after)).failures).toEqual([]);
});
