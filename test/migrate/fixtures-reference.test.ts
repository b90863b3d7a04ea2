import fs from 'node:fs';
import { expect, test } from 'vitest';
import { TABLES } from './reference-tables.js';

const REFERENCE = new URL('../../docs/reference.md', import.meta.url);

const between = (name: string) => new RegExp(`(?<=<!-- table: ${name} -->\n)[^]*?(?=<!-- end of table -->)`);
const read = () => fs.readFileSync(REFERENCE, 'utf8').replaceAll('\r\n', '\n');

if (process.env.UPDATE_FIXTURES) {
  const tables = Object.entries(TABLES);
  fs.writeFileSync(
    REFERENCE,
    tables.reduce((text, [name, table]) => text.replace(between(name), () => table), read()),
  );
}

test.each(Object.entries(TABLES))('docs/reference.md has the %s of the code', (name, table) => {
  expect(between(name).exec(read())?.[0], 'Run: UPDATE_FIXTURES=1 npx vitest run test/migrate/fixtures').toBe(table);
});
