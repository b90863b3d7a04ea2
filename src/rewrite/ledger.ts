import { fileOffset } from '../analyse/script.js';
import { withArms, type Site } from '../analyse/site.js';
import type { Draft } from '../edit/draft.js';
import { holdingsOf, unreachedOf } from '../ledger/holdings.js';
import type { Reason } from '../ledger/pins.js';
import { partitionPoint } from '../model/collections.js';
import type { Cause, Ledger, LedgerRow, Span } from '../model/ledger.js';
import type { SourceFile } from '../read/source-file.js';
import type { Located } from '../trace/model.js';
import type { Places } from './places.js';

/** One page, frame or worker as it was rewritten. */
export interface RewrittenPart {
  draft: Draft;
  /** Where the code that stands for each site, mark and pin was written, in shared helpers too. */
  places: Places;
}

/** Turns offsets in a text into lines and columns. */
class Lines {
  private readonly starts = [0];

  constructor(
    private readonly path: string,
    text: string,
  ) {
    for (let index = text.indexOf('\n'); index >= 0; index = text.indexOf('\n', index + 1)) this.starts.push(index + 1);
  }

  spanOf(start: number, end: number): Span {
    const line = partitionPoint(this.starts, (offset) => offset <= start);
    const endLine =
      end < (this.starts[line] ?? Infinity) ? line : partitionPoint(this.starts, (offset) => offset <= end);
    return {
      file: this.path,
      line,
      column: start - this.starts[line - 1]! + 1,
      endLine,
      endColumn: end - this.starts[endLine - 1]! + 1,
    };
  }
}

/** A file as the rules wrote it, and what was done to it afterwards: each URL of a helper may now name a copy. */
export interface NewFile {
  text: string;
  relink?: (text: string) => string;
}

/** Writes down, for the reports and for verification, what holds each line of the baseline in the new files. */
export function ledgerOf(
  parts: RewrittenPart[],
  newFiles: Map<SourceFile, NewFile>,
  hasBaseline: boolean,
  withRows: boolean,
): Ledger {
  const ledger: Ledger = { hasBaseline, rows: [], pairs: [], pins: [], unreached: [] };
  const oldLines = new Map<SourceFile, Lines>();
  // A site in a loop has a row for each round, and they share its span.
  const oldSpans = new Map<Located['node'], Span>();
  const oldSpan = ({ node, script }: Located): Span => {
    if (oldSpans.has(node)) return oldSpans.get(node)!;
    const { file } = script;
    const lines = oldLines.get(file) ?? oldLines.set(file, new Lines(file.path, file.text)).get(file)!;
    const span = lines.spanOf(fileOffset(script, node.start!), fileOffset(script, node.end!, 'end'));
    oldSpans.set(node, span);
    return span;
  };
  const paired = new Set<string>();
  for (const part of parts) {
    const { plan } = part.draft;
    requirePlaces(part);
    const spans = spansOf(part.places, newFiles);
    if (withRows) for (const row of rowsOf(part.draft, spans, oldSpan)) ledger.rows.push(row);
    for (const site of plan.analysis.sites.filter(({ kind }) => kind === 'check')) {
      const counterpart = spans.get(site);
      const pair = counterpart && {
        site: oldSpan({ node: site.node, script: site.fn.script }),
        counterpart,
        assertions: assertionsIn(part.places.get(site)!.callees, site),
      };
      // A script that runs in the page and in a worker has each check once.
      const key =
        pair && parts.length > 1 ? `${pair.site.file}:${site.node.start}:${site.fn.script.code.start}` : undefined;
      if (pair && (key === undefined || !paired.has(key))) ledger.pairs.push(pair);
      if (key !== undefined) paired.add(key);
    }
    const { pinned, callPins, flowPins, tallies, pageText } = plan.account;
    const atCalls = [...callPins.values()].filter(({ values }) => values);
    for (const pin of [...pinned.values(), ...atCalls, ...flowPins, ...tallies, pageText])
      if (spans.has(pin)) ledger.pins.push(spans.get(pin)!);
    for (const { holder, reason } of unreachedOf(plan.account))
      if (spans.has(holder)) ledger.unreached!.push({ heldBy: spans.get(holder)!, cause: causeOf(reason, oldSpan) });
  }
  ledger.rows.sort((a, b) => a.line - b.line);
  return ledger;
}

const CALLED_BY_SUPPORT: Record<string, string[]> = {
  assert_same: ['assert_equals', 'assert_true'],
  assert_not_same: ['assert_not_equals', 'assert_false'],
  assert_throws_message: ['assert_true', 'assert_equals', 'assert_unreached'],
  assert_had_error: ['assert_true'],
  thrown_by: ['assert_true', 'assert_unreached'],
  value_of: ['assert_unreached'],
};

function assertionsIn(callees: string[], { name }: Site): string[] {
  const called =
    name === 'shouldNotThrow' ? [] : callees.filter((callee) => /^(assert_|thrown_by$|value_of$)/.test(callee));
  return [...new Set(called.flatMap((callee) => [callee, ...(CALLED_BY_SUPPORT[callee] ?? [])]))];
}

/** A check that ran, or a pin, whose code is in no file would be lost without a word. */
function requirePlaces({ draft: { plan }, places }: RewrittenPart): void {
  const { evidence, pinned, tallies, pageText } = plan.account;
  for (const site of plan.analysis.sites) {
    const hasRun = withArms(site).some((arm) => evidence.claimsOf(arm).length > 0);
    const isCheck = site.kind === 'check' || site.kind === 'verdict' || site.kind === 'wait-for';
    const pins = withArms(site).flatMap((arm) => pinned.get(arm) ?? []);
    if (hasRun && ![...(isCheck ? [site] : []), ...pins].every((subject) => places.has(subject)))
      throw new Error(
        `Nothing was written for ${site.name} at offset ${fileOffset(site.fn.script, site.node.start!)}.`,
      );
  }
  if (tallies.some((tally) => !places.has(tally)) || (pageText.lines && !places.has(pageText)))
    throw new Error('The final checks were not written.');
}

function spansOf(places: Places, newFiles: Map<SourceFile, NewFile>): Map<object | string, Span> {
  const spans = new Map<object | string, Span>();
  const linesByFile = new Map<SourceFile, Lines>();
  for (const [subject, { file, start, end }] of places) {
    const { text, relink } = newFiles.get(file)!;
    const lines = linesByFile.get(file) ?? linesByFile.set(file, new Lines(file.path, text)).get(file)!;
    const span = lines.spanOf(start, end);
    const relinked = (offset: number, column: number): number =>
      relink!(text.slice(offset - column + 1, offset)).length + 1;
    if (relink) Object.assign(span, { column: relinked(start, span.column), endColumn: relinked(end, span.endColumn) });
    spans.set(subject as object | string, span);
  }
  return spans;
}

function rowsOf({ plan }: Draft, spans: Map<object | string, Span>, oldSpan: (at: Located) => Span): LedgerRow[] {
  return holdingsOf(plan.account, plan.uncaughtErrors === 'expected').map(
    ({ line, guarantee, kind, site, holder, reason }) => ({
      line: line.number,
      text: line.whole,
      guarantee,
      kind,
      cause: reason && causeOf(reason, oldSpan),
      site: site && oldSpan({ node: site.node, script: site.fn.script }),
      heldBy: holder && spans.get(holder),
    }),
  );
}

function causeOf(reason: Reason, oldSpan: (at: Located) => Span): Cause {
  return { file: reason.script.file.path, line: oldSpan(reason).line, text: reason.text };
}
