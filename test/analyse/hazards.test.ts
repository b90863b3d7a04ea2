import { expect, test } from 'vitest';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';

const migrateCode = (code: string, lines: string[]) =>
  migrate({ 'test.html': pageOf(code), 'test-expected.txt': baselineOf(...lines) });

test.each([
  ['shouldBe("error.lineno", "4");', ['PASS error.lineno is 4'], 'sees-harness'],
  ['shouldBe("error.lineno", "1");', ['PASS error.lineno is 1'], undefined],
  ['shouldBe("error.line", "4");', ['FAIL error.line should be 4 (of type number). Was undefined.'], undefined],
  ['debug("At line " + error.lineno);', ['At line 4'], 'sees-harness'],
  ['worker.onerror = error => debug("At line " + error.lineno);', [], undefined],
  ['shouldBe("box.scrollTop", "4");', ['FAIL box.scrollTop should be 4. Was 0.'], 'sees-harness'],
  ['shouldBe("box.scrollTop = 1", "4");', ['FAIL box.scrollTop = 1 should be 4. Was 1.'], undefined],
])('`%s` with the baseline %j is refused as: %s', (code, lines, refusal) => {
  const migration = migrateCode(code, lines);
  expect(migration.status === 'declined' ? migration.refusal.code : undefined).toBe(refusal);
});

test.each([
  ['', false],
  ['onerror = message => testFailed(message);', false],
  ['onerror = function (message) { testFailed(message); tidyUp(); };', false],
  ['onerror = function (message) { if (!isKnown(message)) testFailed(message); };', true],
  ['onerror = null;', true],
  ['video.play();', true],
  ['eventSender.keyDown(" ");\nvideo.play();', false],
  ['Promise.reject(1);', true],
])('a page with `%s` goes on after an uncaught error or a rejection: %s', (code, goesOn) => {
  const [page] = migrated(migrateCode(`${code}\nshouldBe("1", "1");`, ['PASS 1 is 1'])).edits;
  expect(/\ballow_\w+/.test(Buffer.from(page!.after).toString())).toBe(goesOn);
});
