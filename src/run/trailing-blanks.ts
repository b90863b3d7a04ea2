import { readForSearch } from '../disk/read-file.js';
import type { BaselineSearch } from '../find/baseline-search.js';
import type { Warning } from '../model/migration.js';
import { byCodeUnit } from '../write/same-text.js';
import type { Proposal } from './proposal.js';

const STRING_LITERAL = /(["'])((?:\\.|(?!\1)[^\\\n])*)\1/g;

/**
 * `width: 3` with two blanks after it in the baseline becomes `assert_equals(String(width), "3  ")`. Only a run can
 * tell whether the page printed those blanks or an editor added them, so a page that no run agreed with is warned of.
 */
export function trailingBlankWarnings(
  { path: page, migration, verification }: Proposal,
  search: BaselineSearch,
): Warning[] {
  if (verification?.status === 'verified') return [];
  const file = search.of(page).tests[0].baseline?.path;
  if (!file) return [];
  const lines = textOf(readForSearch(file)).split(/\r?\n/);
  const padded = lines.flatMap((text, index) => (/[ \t]/.test(text.slice(-1)) ? { text, number: index + 1 } : []));
  if (padded.length === 0) return [];

  const added = migration.edits.flatMap(({ path, after }) => {
    const known = new Set(paddedLiteralsIn(readForSearch(path)));
    return paddedLiteralsIn(after).filter((literal) => !known.has(literal));
  });
  const endings = [...new Set(added)];
  const [first, ...others] = padded.filter(({ text }) => endings.some((ending) => text.endsWith(ending)));
  if (!first) return [];
  const where = others.length > 0 ? `Line ${first.number} and ${others.length} more end` : `Line ${first.number} ends`;
  const message =
    `${where} in blanks, which the migrated page asserts. If an editor added them, remove them here and ` +
    'migrate the old page again.';
  return [{ code: 'baseline-trailing-blanks', file, message }];
}

/** The end of each string that ends in a blank: what follows its last escape, which the baseline spells otherwise. */
function paddedLiteralsIn(bytes: Uint8Array): string[] {
  return Array.from(textOf(bytes).matchAll(STRING_LITERAL), ([, , raw = '']) => raw.replaceAll('\\t', '\t'))
    .filter((text) => /[ \t]/.test(text.slice(-1)))
    .map((text) => text.split(/\\(?:x\w\w|u\w{4}|.)/).at(-1) as string);
}

function textOf(bytes: Uint8Array): string {
  return byCodeUnit(bytes).text;
}
