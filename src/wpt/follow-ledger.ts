import type { DraftFile } from '../../transforms/wpt/draft/file.js';
import { calleeName } from '../../transforms/wpt/draft/syntax.js';
import { isSupportFile } from '../../transforms/wpt/unused-functions.js';
import { partitionPoint } from '../model/collections.js';
import type { Ledger, Span } from '../model/ledger.js';

/** An assertion that the shell is there has nothing left to say. */
const ASKS_FOR_SHELL = /\b(testRunner|layoutTestController|eventSender)\b(?!\.)/;

class Lines {
  private readonly starts: number[];

  constructor(text: string) {
    this.starts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
  }

  offsetsOf({ line, column, endLine, endColumn }: Span): { start: number; end: number } {
    return { start: (this.starts[line - 1] ?? 0) + column - 1, end: (this.starts[endLine - 1] ?? 0) + endColumn - 1 };
  }

  spanOf(file: string, { start, end }: { start: number; end: number }): Span {
    const [line, endLine] = [start, end].map((offset) => partitionPoint(this.starts, (each) => each <= offset)) as [
      number,
      number,
    ];
    return {
      file,
      line,
      column: start - this.starts[line - 1]! + 1,
      endLine,
      endColumn: end - this.starts[endLine - 1]! + 1,
    };
  }
}

/** For a page that was migrated earlier, each assertion is a check, and its own counterpart. Call it before any rule. */
export function ledgerOfAssertions(files: DraftFile[]): Ledger {
  const pairs = files
    .filter((file) => !isSupportFile(file))
    .flatMap((file) => {
      const lines = new Lines(file.text);
      return file.scripts.flatMap(({ nodes }) =>
        nodes.flatMap((node) => {
          const name = calleeName(node) ?? '';
          if (!/^(assert|promise_rejects)_/.test(name)) return [];
          const site = lines.spanOf(file.path, { start: node.start!, end: node.end! });
          return { site, counterpart: site, assertions: [name] };
        }),
      );
    });
  return { hasBaseline: false, rows: [], pairs, pins: [] };
}

/** Moves a ledger's counterparts and pins from the migrated files to what the rules have made of them. */
export function followLedger(ledger: Ledger, files: DraftFile[]): Ledger {
  const known = new Map(
    files.map((file) => [file.path, { file, before: new Lines(file.firstText), after: new Lines(file.text) }]),
  );
  const follow = (span: Span): { span: Span; text: string; isGone: boolean } => {
    const { file, before, after } = known.get(span.file) ?? {};
    if (!file || !before || !after) return { span, text: '', isGone: false };
    const old = before.offsetsOf(span);
    const now = file.follow(old);
    const text = file.text.slice(now.start, now.end);
    const isGone = !text.includes('assert_') && ASKS_FOR_SHELL.test(file.firstText.slice(old.start, old.end));
    return { span: after.spanOf(span.file, now), text, isGone };
  };
  const pairs = ledger.pairs.map((pair) => {
    const { span, text, isGone } = follow(pair.counterpart);
    // A loosened check calls another assertion.
    const assertions =
      isGone || pair.assertions.length === 0 ? [] : [...pair.assertions, ...(/^assert_\w+/.exec(text) ?? [])];
    return { ...pair, counterpart: span, assertions: [...new Set(assertions)] };
  });
  const pins = ledger.pins.map(follow).flatMap(({ span, isGone }) => (isGone ? [] : span));
  const rows = ledger.rows.map((row) => (row.heldBy ? { ...row, heldBy: follow(row.heldBy).span } : row));
  return { ...ledger, rows, pairs, pins };
}
