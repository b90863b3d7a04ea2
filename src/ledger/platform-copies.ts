import type { SourceFile } from '../read/source-file.js';
import type { LedgerRow } from '../model/ledger.js';
import { declineLine } from './baseline.js';

/** Declines a page whose other baselines show that a pinned line is not the same everywhere. */
export function rejectDisagreeingCopies(rows: LedgerRow[], hasPins: boolean, copies: SourceFile[]): void {
  if (!hasPins || copies.length === 0) return;
  const isPinned = ({ guarantee }: LedgerRow): boolean => guarantee === 'value' || guarantee === 'pin';
  const unprefixed = (text: string): string => text.replace(/^(PASS |FAIL )?\[Worker\] ?/, '$1').trimEnd();
  const [known, pinned] = [rows, rows.filter(isPinned)].map((list) => new Set(list.map(({ text }) => text.trimEnd())));
  const own = rows.filter(({ text }) => pinned!.has(text.trimEnd())).map(({ text }) => text.trimEnd());
  for (const copy of copies) {
    const lines = copy.text.split(/\r?\n/).map((text, index) => ({ text: unprefixed(text), number: index + 1 }));
    // A copy that records a failure stands for a bug, not for another right answer.
    if (lines.some(({ text }) => text.startsWith('FAIL'))) continue;
    const theirs = lines.filter(({ text }) => pinned!.has(text));
    const added = lines.find(({ text }) => text !== '' && !known!.has(text) && !text.startsWith('CONSOLE '));
    const moved = theirs.find(({ text }, index) => text !== own[index]);
    if (added ?? moved ?? theirs.length !== own.length)
      declineLine(
        copy,
        (added ?? moved)?.number ?? 1,
        'platform-baselines',
        'This copy of the baseline differs in a line that the new page would pin.',
      );
  }
}
