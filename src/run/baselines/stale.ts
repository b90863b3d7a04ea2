import { readForSearch } from '../../disk/read-file.js';
import type { BaselineSearch } from '../../find/baseline-search.js';
import type { Warning } from '../../model/migration.js';
import { decode } from '../../read/encoding.js';

/** Whether js-test.js printed this text. Its closing lines tell. */
export function isJsTestBaseline(bytes: Uint8Array): boolean {
  return /^(?:TEST COMPLETE|(?:PASS|FAIL) successfullyParsed (?:is|should be) true.*)$/m.test(decode(bytes).text);
}

/** For a page that is already migrated. */
export function staleBaselineWarning(page: string, search: BaselineSearch): Warning | undefined {
  const file = search.of(page).tests[0].baseline?.path;
  if (!file || !isJsTestBaseline(readForSearch(file))) return undefined;
  const message =
    'This is still the text of js-test.js, so the migrated test fails against it. A run with verification updates ' +
    "it, where git has the old page. Otherwise regenerate it with your runner's --reset-results.";
  return { code: 'stale-baseline', file, message };
}
