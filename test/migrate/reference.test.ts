import fs from 'node:fs';
import { expect, test } from 'vitest';
import { HARNESS_FUNCTIONS } from '../../src/analyse/harness.js';
import { MIGRATION_REFUSALS } from '../../src/model/migration-refusals.js';
import { RUN_REFUSALS } from '../../src/model/run-refusals.js';
import { CHECKS } from '../../transforms/checks.js';

/** The cells of each table row that starts with code, under one heading of a doc. */
function rowsUnder(doc: string, heading: string) {
  const text = fs.readFileSync(new URL(`../../docs/${doc}`, import.meta.url), 'utf8');
  const section = text.split(/^## /m).find((part) => part.startsWith(heading))!;
  const rows = section.split('\n').filter((line) => line.startsWith('| `'));
  return rows.map((row) =>
    row
      .replaceAll('`', '')
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

test('the reference lists exactly the functions that are migrated', () => {
  const listed = rowsUnder('reference.md', 'Functions').flatMap(([names]) => names!.split(', '));
  expect(listed.sort()).toEqual(Object.keys(HARNESS_FUNCTIONS).sort());
});

test('each check has a row in the table', () => {
  const checks = Object.entries(HARNESS_FUNCTIONS).filter(([, { kind }]) => kind === 'check' || kind === 'run');
  expect(Object.keys(CHECKS).sort()).toEqual(checks.map(([name]) => name).sort());
});

test.each([
  ['Refusals', MIGRATION_REFUSALS],
  ['Failures', RUN_REFUSALS],
])('the reference has each code of its %s, with the remedy that the command prints', (heading, remedies) => {
  const listed = rowsUnder('reference.md', heading).map(([code, , remedy]) => [code, remedy]);
  expect(Object.fromEntries(listed)).toEqual(remedies);
});
