import path from 'node:path';
import { expect, test } from 'vitest';
import mustHold from '../../examples/must-hold.js';
import type { Ledger } from '../../src/model/ledger.js';
import type { MigratedPage, PageMigration, PageRequest } from '../../src/model/migration.js';
import { migrateTransformed } from '../../src/user-transforms/migrate-transformed.js';

const at = (name: string) => path.resolve('/tree', name);
const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');

/** Runs a transform before a migration that reads every file, changes none, and adds `extra` to its result. */
function migrate(files: Record<string, string>, extra: Partial<PageMigration> = {}, run = mustHold) {
  const [page] = Object.keys(files);
  const contents = new Map(Object.entries(files).map(([name, text]) => [at(name), Buffer.from(text, 'latin1')]));
  const migratePage = ({ read }: PageRequest) => {
    for (const file of contents.keys()) read(file);
    return { status: 'migrated', form: 'test', edits: [], warnings: [], ...extra } as PageMigration;
  };
  const request = { path: at(page!), root: at('.'), read: (file: string) => contents.get(file) };
  return migrateTransformed(request, [{ file: 't.js', run }], migratePage) as Promise<MigratedPage>;
}

async function editsOf(...args: Parameters<typeof migrate>) {
  const { edits } = await migrate(...args);
  for (const edit of edits) expect(textOf(edit.before)).toBe(args[0][path.basename(edit.path)]);
  return Object.fromEntries(edits.map((edit) => [path.basename(edit.path), textOf(edit.after)]));
}

test('scripts, handlers and helpers are transformed, and every other byte stays', async () => {
  const files = {
    'a.html': [
      '<meta charset=windows-1252><p>caf\xe9 \x80 KEEP',
      `<body onload='mustHold("a &lt; b"); return false'>`,
      '<script>\r\n\twith (a) mustHold("b");\r\n\tvar  octal = 010\r\n</script>',
      '<script type="text/plain">KEEP</script><script>KEEP)</script>',
    ].join('\r\n'),
    'h.js': '<!-- old\nmustHold("c");',
  };
  const keep = (text: string) => text.replaceAll('KEEP', 'mustHold("x")');
  const renamed = (text: string) => keep(text.replaceAll('mustHold', 'shouldBeTrue'));
  expect(await editsOf({ ...files, 'a.html': keep(files['a.html']) })).toEqual({
    'a.html': renamed(files['a.html']),
    'h.js': renamed(files['h.js']),
  });
});

test.each(['a.svg', 'a.xml'])('the script of %s is decoded and escaped again', async (name) => {
  const page = '<svg><script>mustHold("1 &lt; 2");</script><script><![CDATA[mustHold("1 < 2");]]></script></svg>';
  expect(await editsOf({ [name]: page })).toEqual({ [name]: page.replaceAll('mustHold', 'shouldBeTrue') });
});

test('the harness and other tests are left alone', async () => {
  const call = 'mustHold("x");';
  const files = { 'a.html': '', 'js-test.js': call, 'b.html': `<script>${call}</script>`, 'b-expected.txt': call };
  expect(await editsOf(files)).toEqual({});
});

test('printing a script that did not change is no edit', async () => {
  const reprint = (file, { j }) => j(file.source).toSource();
  expect(await editsOf({ 'a.html': '<script>\n \ta;  \r\n  \n\tb = `\n\t`;\r</script>' }, {}, reprint)).toEqual({});
});

test("the migration's own edit wins, and is told against the disk", async () => {
  const edits = [{ path: at('a.html'), before: Buffer.from('transformed'), after: Buffer.from('migrated') }];
  expect(await editsOf({ 'a.html': '<script>mustHold("x")</script>' }, { edits })).toEqual({ 'a.html': 'migrated' });
});

const SHIFTED = { 'a.html': '<script>\nfirst();\n  mustHold("x");\n  last();\n</script>' };
const addsLines = ({ source }) => source.replace('mustHold("x");', 'one();\ntwo();\nthree();');

test.each([
  [2, { line: 2, column: 4, lineText: 'as given' }],
  [5, { line: 3, column: 3, lineText: '  mustHold("x");', message: expect.stringContaining('as given') }],
  [6, { line: 4, column: 4 }],
])('a refusal in line %i of the transformed text points into the file on disk', async (line, place) => {
  const refusal = { code: 'syntax-error', message: 'No.', file: at('a.html'), line, column: 4, lineText: 'as given' };
  expect(await migrate(SHIFTED, { status: 'declined', refusal } as PageMigration, addsLines)).toMatchObject({
    refusal: place,
  });
});

test("the ledger's sites point into the file on disk, and its pairs last only where nothing was transformed", async () => {
  const span = (line: number, column: number, endColumn: number) => ({
    file: at('a.html'),
    line,
    column,
    endLine: line,
    endColumn,
  });
  const ledgerWith = (...sites: ReturnType<typeof span>[]): Ledger => ({
    hasBaseline: true,
    rows: sites.map((site, index) => ({ line: index + 1, text: '', guarantee: 'assertion', site })),
    pairs: [{ site: span(2, 1, 8), counterpart: span(2, 1, 8), assertions: [] }],
    pins: [span(9, 1, 2)],
  });
  const ledger = ledgerWith(span(4, 1, 6), span(6, 3, 9));
  expect((await migrate(SHIFTED, { ledger }, addsLines)).ledger).toEqual({
    ...ledgerWith(span(3, 3, 17), span(4, 3, 9)),
    pairs: [],
  });
  expect((await migrate(SHIFTED, { ledger }, () => undefined)).ledger).toEqual(ledger);
});

test('what a transform reports becomes a warning', async () => {
  const { warnings } = await migrate(SHIFTED, {}, (_, api) => api.report('Look here.'));
  expect(warnings).toEqual([{ code: 'transform-report', file: at('a.html'), message: 't.js: Look here.' }]);
});
