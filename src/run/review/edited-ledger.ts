import type { Ledger, LedgerRow, Span } from '../../model/ledger.js';
import type { Warning } from '../../model/migration.js';
import { sameText } from '../../write/same-text.js';
import { EditedFile, type Fate } from './edited-file.js';

const MOST_LINES_NAMED = 5;

/**
 * Carries a ledger over from the files that the tool would write to those on disk. An assertion that was taken out is
 * still owed, so that verification finds it missing. One that was rewritten can only be counted, and is warned of.
 */
export function followEdits(
  ledger: Ledger,
  written: ReadonlyMap<string, Uint8Array>,
  onDisk: ReadonlyMap<string, Uint8Array>,
): { ledger: Ledger; warnings: Warning[] } {
  const edited = new Map<string, EditedFile>();
  for (const [file, bytes] of written) {
    const present = onDisk.get(file);
    if (!present || !sameText(bytes, present)) edited.set(file, new EditedFile(bytes, present ?? new Uint8Array()));
  }
  const follow = (span: Span): Fate => edited.get(span.file)?.follow(span) ?? { is: 'kept', span };
  const held = ledger.rows.flatMap((row) => row.heldBy ?? []);
  for (const span of [...ledger.pairs.map((pair) => pair.counterpart), ...ledger.pins, ...held]) follow(span);
  // An assertion that is new may stand for one that went elsewhere in the page.
  const mayBeReplaced = [...edited.values()].some((file) => file.hasNewAssertion);
  const owed = (span: Span): Span[] => {
    const fate = follow(span);
    return fate.is === 'kept' || (fate.is === 'removed' && !mayBeReplaced) ? [fate.span] : [];
  };

  const isKept = (span: Span): boolean => follow(span).is === 'kept';
  const isAssertion = (span: Span): boolean => edited.get(span.file)?.holdsAssertion(span) ?? false;
  const unheld = ledger.rows.filter(({ heldBy }) => heldBy && !isKept(heldBy));
  // The assertion of a testPassed and testFailed pair is neither a check's counterpart nor a pin.
  const otherLosses = unheld.flatMap(({ heldBy }) => (heldBy && isAssertion(heldBy) ? owed(heldBy) : []));
  return {
    ledger: {
      ...ledger,
      rows: ledger.rows.map((row) =>
        row.heldBy ? { ...row, heldBy: isKept(row.heldBy) ? owed(row.heldBy)[0] : undefined } : row,
      ),
      pairs: ledger.pairs.flatMap((pair) => owed(pair.counterpart).map((counterpart) => ({ ...pair, counterpart }))),
      pins: [...ledger.pins.flatMap(owed), ...otherLosses],
    },
    warnings: unheld.length > 0 ? [editWarning(unheld)] : [],
  };
}

function editWarning(rows: LedgerRow[]): Warning {
  const numbers = rows.slice(0, MOST_LINES_NAMED).map((row) => row.line);
  const more = rows.length > numbers.length ? ` and ${rows.length - numbers.length} more` : '';
  const lines = `${rows.length === 1 ? 'line' : 'lines'} ${numbers.join(', ')}${more}`;
  const message = `The code that held ${lines} of the old baseline was edited. See that it still checks the same.`;
  return { code: 'assertion-edited', message };
}
