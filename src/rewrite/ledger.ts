import { fileOffset, type Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Draft, Written } from '../edit/draft.js';
import type { Line } from '../ledger/baseline.js';
import { showsFailure } from '../ledger/evidence.js';
import type { Claim } from '../ledger/match.js';
import { browserGaps } from '../ledger/shapes.js';
import { groupBy, partitionPoint } from '../model/collections.js';
import type { Guarantee, Ledger, LedgerRow, Span } from '../model/ledger.js';
import { escapeText } from '../read/embedded-code.js';
import type { SourceFile } from '../read/source-file.js';
import type { Guard, Located } from '../trace/model.js';

/** One page, frame or worker as it was rewritten. */
export interface Part {
  draft: Draft;
  /** The files that may hold its prelude and epilogue. */
  files: SourceFile[];
  /** For a shared helper's sites, by offset: what its own migration wrote for them. */
  helperCode: Map<Script, Map<number, Written>>;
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

/** Writes down, for the reports and for verification, what holds each line of the baseline in the new files. */
export function ledgerOf(parts: Part[], newTextOf: (file: SourceFile) => string, hasBaseline: boolean): Ledger {
  const ledger: Ledger = { hasBaseline, rows: [], pairs: [], pins: [] };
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
    const written = new Map(part.draft.written);
    for (const site of plan.analysis.sites) {
      const code = part.helperCode.get(site.fn.script)?.get(site.node.start!);
      if (code) written.set(site, { ...code, script: site.fn.script });
    }
    const spans = locate(written, part.files, newTextOf);
    for (const row of rowsOf(part.draft, spans, oldSpan)) ledger.rows.push(row);
    for (const site of plan.analysis.sites.filter(({ kind }) => kind === 'check')) {
      const counterpart = spans.get(site);
      const pair = counterpart && {
        site: oldSpan({ node: site.node, script: site.fn.script }),
        counterpart,
        assertions: assertionsIn(written.get(site)!.text, site),
      };
      // A script that runs in the page and in a worker has each check once.
      const key =
        pair && parts.length > 1 ? `${pair.site.file}:${site.node.start}:${site.fn.script.code.start}` : undefined;
      if (pair && (key === undefined || paired.size < paired.add(key).size)) ledger.pairs.push(pair);
    }
    const { pinned, flowPins } = plan.account;
    for (const pin of new Set<object | string>([...pinned.values(), ...flowPins.values(), 'list', 'page']))
      if (spans.has(pin)) ledger.pins.push(spans.get(pin)!);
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

function assertionsIn(code: string, { name }: Site): string[] {
  const called = name === 'shouldNotThrow' ? [] : (code.match(/\b(assert_\w+|thrown_by|value_of)(?=\()/g) ?? []);
  return [...new Set(called.flatMap((callee) => [callee, ...(CALLED_BY_SUPPORT[callee] ?? [])]))];
}

/** Finds each piece of new code in its file. Pieces keep the order of what they replace, so each search starts where the last one ended. */
function locate(
  written: Map<object | string, Written>,
  files: SourceFile[],
  newTextOf: (file: SourceFile) => string,
): Map<object | string, Span> {
  const spans = new Map<object | string, Span>();
  const fileOf = ({ script, text }: Written): SourceFile =>
    script?.file ?? files.find((file) => newTextOf(file).includes(text.split('\n')[0]!)) ?? files[0]!;
  for (const [file, pieces] of groupBy(written, ([, piece]) => fileOf(piece))) {
    const text = newTextOf(file);
    const lines = new Lines(file.path, text);
    const position = ({ script, offset }: Written): number => (script ? script.code.start + offset : Infinity);
    let [from, previous, previousFrom] = [0, -1, 0];
    for (const [subject, piece] of pieces.sort(([, a], [, b]) => position(a) - position(b) || 0)) {
      // Pieces of one site come in any order.
      if (position(piece) !== previous) [previous, previousFrom] = [position(piece), from];
      const [first = '', ...rest] = piece.text.replace(/[\ufdea\ufdec]/g, '').split(/[\n\ufdeb]/);
      const isEscaped = piece.script?.goal === 'handler' || piece.script?.element?.foreign !== false;
      const forms = isEscaped
        ? [
            first,
            escapeText(first),
            escapeText(first).replaceAll('"', '&quot;'),
            first.slice(0, first.indexOf('(') + 1),
          ]
        : [first];
      const form = forms.find((candidate) => text.includes(candidate, piece.script ? previousFrom : 0));
      if (!form) continue;
      const start = text.indexOf(form, piece.script ? previousFrom : 0);
      let end = start + form.length;
      for (const line of rest)
        end =
          text.indexOf('\n', end) +
          1 +
          (line === rest.at(-1) ? text.slice(text.indexOf('\n', end) + 1).search(/\n|$/) : 0);
      spans.set(subject, lines.spanOf(start, Math.max(end, start + 1)));
      from = Math.max(from, start + form.length);
    }
  }
  return spans;
}

function rowsOf({ plan }: Draft, spans: Map<object | string, Span>, oldSpan: (at: Located) => Span): LedgerRow[] {
  const { account, baseline, analysis, uncaughtErrors } = plan;
  const { evidence, marks, pinned, flowPins, control, pageText } = account;
  const owners = new Map(
    analysis.sites.flatMap((site) =>
      site.verdict ? [site.verdict.pass, site.verdict.fail].map((arm) => [arm, site] as const) : [],
    ),
  );
  const doubtful = new Set(account.list ? [] : control.regions(evidence.prints).flatMap(({ prints }) => prints));
  const flowPinOver = (inner: Guard): object | undefined => {
    let guard: Guard | undefined = inner;
    while (guard && !flowPins.has(guard)) guard = guard.parent;
    return guard && flowPins.get(guard);
  };
  const guaranteeOf = (claim: Claim): [Guarantee, (object | string)?] => {
    const { print } = claim;
    const site = owners.get(print.site) ?? print.site;
    const isValue = browserGaps(print).length > 0;
    if (showsFailure(claim)) return ['failure', site];
    if (pinned.has(print.site)) return ['value', pinned.get(print.site)];
    if (marks.vouched.has(print) || (account.list && marks.of(print.site))) return [isValue ? 'value' : 'pin', 'list'];
    if (site.kind === 'check' || site.kind === 'verdict' || site.kind === 'wait-for') return ['assertion', site];
    if (isValue || doubtful.has(print)) return ['failure'];
    const flowPin = flowPins.size > 0 ? flowPinOver(print.guard) : undefined;
    return flowPin ? ['pin', flowPin] : [control.isWaitedFor(print) ? 'completion' : 'constant', site];
  };
  const rows = new Map<Line, LedgerRow>();
  for (const claim of evidence.claims) {
    const [guarantee, holder] = guaranteeOf(claim);
    const { node, fn } = claim.print.site;
    const site = oldSpan({ node, script: fn.script });
    for (const line of claim.lines)
      rows.set(line, {
        line: line.number,
        text: line.whole,
        guarantee,
        site,
        heldBy: holder ? spans.get(holder) : undefined,
      });
  }
  const inPage = new Set(pageText.lines);
  const unclaimed = new Set(evidence.unclaimed);
  const ofOthers = (line: Line): Guarantee => {
    if (line.author === 'runner') return 'runner';
    if (line.author === 'uncaught-error')
      return baseline!.threw ? 'failure' : uncaughtErrors === 'expected' ? 'assertion' : 'runner';
    if (
      line.verdict === 'FAIL' ||
      line.text === 'Some tests failed.' ||
      (unclaimed.has(line) && !account.isWhole && line.verdict)
    )
      return 'failure';
    return inPage.has(line)
      ? 'value'
      : line.author && /^(PASS|TEST COMPLETE)/.test(line.text)
        ? 'completion'
        : 'constant';
  };
  return (baseline?.lines ?? []).map(
    (line) =>
      rows.get(line) ?? {
        line: line.number,
        text: line.whole,
        guarantee: ofOthers(line),
        heldBy: inPage.has(line) ? spans.get('page') : undefined,
      },
  );
}
