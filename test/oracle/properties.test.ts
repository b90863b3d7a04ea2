import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { migrateSource, type PageMigration } from '../../src/index.js';
import { CAUTIONS } from '../../src/model/migration.js';
import { program } from './language-programs.js';
import { runsOf } from './runs.js';
import { filesAfter, runNew, runOld } from './sandbox.js';

const settings = runsOf(200);
const options = { timeout: 0 };

const pageOf = (script: string) => `<script src="resources/js-test.js"></script>\n<script>\n${script}\n</script>\n`;
const bytesOf = (result: PageMigration) =>
  result.status === 'migrated' ? Buffer.from(result.edits[0]!.after) : undefined;

test('the old and the new page have the same verdict, and run the same code', options, async () => {
  const seen = { pass: 0, fail: 0, declined: 0 };
  await fc.assert(
    fc.asyncProperty(
      program,
      fc.constantFrom('natural', ...CAUTIONS),
      fc.boolean(),
      async (script, caution, hasBaseline) => {
        const old = { 'test.html': pageOf(script) };
        const before = await runOld(old);
        fc.pre(!before.hangs && !before.isRacy);
        const files = hasBaseline ? { 'test-expected.txt': before.text } : undefined;
        const migration = migrateSource(old['test.html'], { caution, files });
        if (migration.status !== 'migrated') return void seen.declined++;
        seen[before.fails ? 'fail' : 'pass']++;
        const migrated = filesAfter(old, migration);
        const after = await runNew(migrated);
        const page = [migrated['test.html'], ...after.failures].join('\n');
        expect(after.completed, page).toBe(true);
        expect(after.failures.length > 0, page).toBe(before.fails);
        if (!before.fails) expect(after.calls, page).toBe(before.calls);
        // Only a baseline tells which check fails, and so must not end a subtest that has more to run.
        else if (hasBaseline && !before.threw) expect(after.calls, page).toBeGreaterThanOrEqual(before.calls);
      },
    ),
    settings,
  );
  expect(Math.min(seen.pass, seen.fail)).toBeGreaterThan(settings.numRuns / 10);
  expect(seen.declined).toBeLessThan(settings.numRuns / 10);
});

test('a second run changes nothing', options, () => {
  fc.assert(
    fc.property(program, (script) => {
      const migrated = bytesOf(migrateSource(pageOf(script)));
      fc.pre(migrated !== undefined);
      expect(migrateSource(migrated!)).toEqual({ status: 'skipped', reason: 'already-migrated' });
    }),
    settings,
  );
});

const encoding = fc.constantFrom(
  { name: 'utf-8', addBOM: false, letters: 'aé表😀' },
  { name: 'utf-8', addBOM: true, letters: 'aé表😀' },
  { name: 'utf-16le', addBOM: true, letters: 'aé表😀' },
  { name: 'utf-16be', addBOM: true, letters: 'aé表😀' },
  { name: 'windows-1252', addBOM: false, letters: 'aé€ÿ' },
  { name: 'shift_jis', addBOM: false, letters: 'a表ソｱ' },
);

test('the bytes outside the edits survive any encoding and line end', options, () => {
  const picks = fc.array(fc.nat(), { maxLength: 30 });
  fc.assert(
    fc.property(
      program,
      encoding,
      fc.constantFrom('\n', '\r\n', '\r'),
      picks,
      (script, { name, addBOM, letters }, lineEnd, indexes) => {
        const alphabet = [...letters, ' ', '\t', '"', '&amp;', '\n'];
        const text = indexes.map((index) => alphabet[index % alphabet.length]).join('');
        const encode = (source: string, isStart: boolean) =>
          iconv.encode(source.replaceAll('\n', lineEnd), name, { addBOM: addBOM && isStart });
        const [head, tail] = [
          encode(`<meta charset=${name}><!-- ${text} -->\n`, true),
          encode(`<P class=x>${text}\n`, false),
        ];
        const comment = `/* ${text.replaceAll('\n', '')}; */`;
        const migrated = bytesOf(
          migrateSource(Buffer.concat([head, encode(pageOf(`${script}\n${comment}`), false), tail])),
        );
        fc.pre(migrated !== undefined);
        expect(migrated!.subarray(0, head.length)).toEqual(head);
        expect(migrated!.subarray(-tail.length)).toEqual(tail);
        expect(migrated!.includes(encode(comment, false))).toBe(true);
        expect(new Set(iconv.decode(migrated!, name).match(/\r\n|[\r\n]/g))).toEqual(new Set([lineEnd]));
      },
    ),
    settings,
  );
});
