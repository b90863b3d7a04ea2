import { baselineOf, migrate, migrated, pageOf } from '../migrate/in-memory.js';
import type { Files } from '../oracle/sandbox.js';

/** The new text of a file of a test, by default of its page. */
export function textAfter(files: Files, name = 'test.html') {
  const edit = migrated(migrate(files)).edits.find(({ path }) => path.endsWith(name));
  return edit ? Buffer.from(edit.after).toString() : files[name]!;
}

/** What a page's one script becomes. With lines, the page has a baseline of those. */
export function rewritten(script: string, ...lines: string[]) {
  const baseline = lines.length > 0 && { 'test-expected.txt': baselineOf(...lines) };
  return /<script>\n([^]*)\n<\/script>\n$/.exec(textAfter({ 'test.html': pageOf(script), ...baseline }))![1]!;
}
