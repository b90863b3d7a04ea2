import { type DraftFile, spanOf } from '../../transforms/wpt/draft/file.js';
import { calleeName } from '../../transforms/wpt/draft/syntax.js';
import { isSupportFile } from '../../transforms/wpt/unused-functions.js';
import { partitionPoint } from '../model/collections.js';
import type { Ledger, Span } from '../model/ledger.js';

/** An assertion that the shell is there has nothing left to say. */
const ASKS_FOR_SHELL = /\b(testRunner|layoutTestController|eventSender|GCController)\b(?!\.)/;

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

/** For a page that was migrated earlier, each assertion is a check, and its own counterpart. */
export function ledgerOfAssertions(files: DraftFile[]): Ledger {
  const pairs = files
    .filter((file) => !isSupportFile(file))
    .flatMap((file) => {
      const lines = new Lines(file.text);
      return file.scripts.flatMap(({ nodes }) =>
        nodes.flatMap((node) => {
          const name = calleeName(node) ?? '';
          if (!/^(assert|promise_rejects)_/.test(name)) return [];
          const site = lines.spanOf(file.path, spanOf(node));
          return { site, counterpart: site, assertions: [name] };
        }),
      );
    });
  return { hasBaseline: false, rows: [], pairs, pins: [] };
}

/** Call it before any rule. What it returns gives the ledger with the counterparts and pins that the rules have left. */
export function trackLedger(ledger: Ledger, files: DraftFile[]): () => Ledger {
  const linesOf = new Map<string, Lines>();
  const linesIn = (text: string): Lines => linesOf.get(text) ?? linesOf.set(text, new Lines(text)).get(text)!;
  const track = (span: Span): (() => { span: Span; text: string; isNeedless: boolean }) => {
    const file = files.find(({ path }) => path === span.file);
    if (!file) return () => ({ span, text: '', isNeedless: false });
    const old = linesIn(file.text).offsetsOf(span);
    const asksForShell = ASKS_FOR_SHELL.test(file.text.slice(old.start, old.end));
    const now = file.track(old);
    return () => {
      const text = file.text.slice(now.start, now.end);
      return {
        span: linesIn(file.text).spanOf(span.file, now),
        text,
        isNeedless: asksForShell && !text.includes('assert_'),
      };
    };
  };
  const [counterparts, pins] = [ledger.pairs.map((pair) => track(pair.counterpart)), ledger.pins.map(track)];
  return () => ({
    ...ledger,
    pairs: ledger.pairs.map((pair, index) => {
      const { span, text, isNeedless } = counterparts[index]!();
      // A loosened check calls another assertion.
      const names =
        isNeedless || pair.assertions.length === 0 ? [] : [...pair.assertions, ...(/^assert_\w+/.exec(text) ?? [])];
      return { ...pair, counterpart: span, assertions: [...new Set(names)] };
    }),
    pins: pins.map((pin) => pin()).flatMap(({ span, isNeedless }) => (isNeedless ? [] : span)),
  });
}
