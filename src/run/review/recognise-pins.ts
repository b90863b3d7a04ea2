import type { Span } from '../../model/ledger.js';
import { hasText } from '../../read/encoding.js';
import { readSourceFile } from '../../read/source-file.js';
import { type ListAssertion, listAssertionsIn } from './list-assertions.js';
import type { OldVersion } from './old-versions.js';
import type { Remigration } from './remigrate.js';

/** The lists of release 1.0: two of the support file, and the names that it gave to a page's own. */
const SUPPORT_LIST = /^(?:logged_lines\b|page_lines\(\))/;
const PAGE_LIST = /^(?:calls|steps|callLog)\b/;

/**
 * Tells the lists that the tool pinned from the page's own checks: `shouldBe("log", "['a', 'b']")` becomes an assertion
 * of the same shape. Only the js-test version can tell, by what migrating it again makes of each.
 */
export function pinsAmong(present: ListAssertion[], old?: OldVersion, made?: Remigration): ListAssertion[] {
  const pins = new Set(present.filter(({ subject }) => SUPPORT_LIST.test(subject) || isOfRelease(subject, old)));
  for (const [path, bytes] of made?.files ?? []) {
    const here = present.filter(({ file }) => file.path === path);
    const written = listAssertionsIn(readSourceFile(path, bytes, here[0]?.file.charset));
    const isPin = ({ span }: ListAssertion): boolean => made?.ledger?.pins.some((pin) => holds(pin, span)) ?? false;
    const namesakesOf = ({ subject }: ListAssertion): ListAssertion[] =>
      written.filter((each) => each.subject === subject);
    // Where no assertion came, went or moved, each is known by its turn, even if a list has got a new name.
    const isInStep =
      here.length === written.length &&
      here.every((each, index) => each.subject === written[index]?.subject || namesakesOf(each).length === 0);
    here.forEach((each, index) => {
      const models = isInStep ? [written[index] as ListAssertion] : namesakesOf(each);
      if (models.length > 0 && models.every(isPin)) pins.add(each);
    });
  }
  return present.filter((each) => pins.has(each));
}

function isOfRelease(subject: string, old: OldVersion | undefined): boolean {
  const name = PAGE_LIST.exec(subject)?.[0];
  const scripts = [...(old?.oldFiles ?? [])].filter(([file]) => !file.endsWith('.txt'));
  const uses = name ? ['.push', '['].map((use) => name + use) : [];
  return Boolean(name && old) && !scripts.some(([, bytes]) => uses.some((use) => hasText(bytes, use)));
}

function holds(outer: Span, { file, line, column }: Span): boolean {
  const isAfterStart = line > outer.line || (line === outer.line && column >= outer.column);
  const isBeforeEnd = line < outer.endLine || (line === outer.endLine && column < outer.endColumn);
  return outer.file === file && isAfterStart && isBeforeEnd;
}
