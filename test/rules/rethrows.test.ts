import { expect, test } from 'vitest';
import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';

test('a catch with no statement passes a failure on, and keeps its comment', () => {
  const script = `jsTestIsAsync = true;
    fetch("a").then(() => { try { shouldBeTrue("self.a"); open(); } catch (e) { /* May be shut. */ } }).then(finishJSTest);`;
  const { edits } = migrated(
    migrate({ 'test.html': pageOf(script), 'test-expected.txt': baselineOf('PASS self.a is true') }),
  );
  expect(Buffer.from(edits[0]!.after).toString()).toMatch(
    /if \(e instanceof AssertionError\)\s+throw e;\s+\/[/*] May be shut/,
  );
});
