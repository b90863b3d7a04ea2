import type * as t from '@babel/types';
import { lastName, statementOf } from '../analyse/ast.js';
import { decline, sourceOf, type Script } from '../analyse/script.js';
import { subjectOf, type Site } from '../analyse/site.js';
import { append } from '../model/collections.js';
import { collapseSpaces } from '../read/html-text.js';
import type { StackFrame, Print, Task } from '../trace/model.js';
import { CallEnds } from './call-ends.js';
import type { CallLabels } from './call-labels.js';
import { CallRuns, stackOf } from './call-runs.js';
import type { Region } from './control.js';
import type { Evidence } from './evidence.js';
import { isAnchored, outlineOf, shownPieces } from './shapes.js';

/** A place that adds to the page's list each time that it runs. */
export type Mark = { node: t.Node; script: Script; site?: Site } & (
  | { kind: 'label'; label: string; isAfter?: true }
  /** A label that a call makes of its arguments. */
  | ({ kind: 'call' } & CallLabels)
  /** What the site printed. */
  | { kind: 'text' }
  /** The values of these expressions. */
  | { kind: 'values'; gaps: t.Node[] }
  /** The name of what a shared helper's check expects to be thrown, which only its page's baseline knows. */
  | { kind: 'thrown' }
  /** The argument of a shared helper. */
  | { kind: 'argument' }
);

const MAX_LABEL = 80;

/** Chooses the places that add to the list. */
export class Marks {
  readonly byNode = new Map<t.Node, Mark>();
  /** For a mark on a call or an argument: the prints whose lines stand for its runs. */
  readonly standIns = new Map<Print, Mark[]>();
  /** For a mark after a call: the prints whose lines come last in its runs. */
  readonly followers = new Map<Print, Mark[]>();
  /** What vouches for each print that needs it. */
  readonly vouched = new Map<Print, Mark>();
  private readonly textsBySite = new Map<Site, Set<string>>();
  private readonly labels = new Set<string>();
  private readonly listedCalls = new Map<Mark, Set<StackFrame | undefined>>();
  private readonly calls: CallRuns;
  private ends: CallEnds | undefined;

  /** @param isFixed whether a script's new form is settled already, as a shared helper's is */
  constructor(
    private readonly evidence: Evidence,
    private readonly isFixed: (script: Script) => boolean,
    /** A page can tell the runs of its own calls from the baseline, but not those inside a helper. */
    private readonly marksCalls: boolean,
  ) {
    this.calls = new CallRuns(evidence);
  }

  of(site: Site): Mark | undefined {
    return this.byNode.get(site.node);
  }

  add(mark: Mark): Mark {
    this.byNode.set(mark.node, mark);
    if (mark.kind === 'label') this.labels.add(mark.label);
    return mark;
  }

  /** Has a site list what it prints, or the given values of that. */
  addValues(site: Site, gaps: t.Node[]): Mark {
    const at = { node: site.node, script: site.fn.script, site };
    return this.add(
      site.kind === 'print' || site.kind === 'pass' ? { ...at, kind: 'text' } : { ...at, kind: 'values', gaps },
    );
  }

  /** Lists a value of the browser's where the page hands it to a shared helper. */
  addArguments(print: Print): void {
    for (const { hole } of print.parts.filter((part) => part.hole?.fromBrowser)) {
      const { node, script } =
        hole!.argument ?? declineInPage(print, 'A shared helper prints a value of the browser that it does not keep.');
      const mark = this.byNode.get(node) ?? this.add({ kind: 'argument', node, script });
      const call = stackOf(print).find(
        (frame) =>
          frame.script === script && (frame.node as t.CallExpression).arguments?.includes(node as t.Expression),
      );
      this.vouched.set(print, mark);
      const seen = this.listedCalls.get(mark) ?? this.listedCalls.set(mark, new Set()).get(mark)!;
      if (seen.size < seen.add(call).size) append(this.standIns, print, mark);
    }
  }

  /** Makes sure that the list shows each run of the region, and that none of its alternatives ran in its place. */
  witness(region: Region, alternatives: Region[]): void {
    const { evidence } = this;
    const visible = region.prints.filter((print) => print.isQuiet !== true && outlineOf(print).trim() !== '');
    const ran = visible.filter((print) => evidence.mayHaveRun(print));
    const isTelling = (print: Print): boolean =>
      print.isQuiet === false && isAnchored(shownPieces(print)) && isUnconditional(print, region);
    const common = new Set(alternatives.flatMap(({ prints }) => prints.map(outlineOf)));
    const candidates = visible.filter(isTelling);
    const distinct = candidates.filter((print) => !common.has(outlineOf(print)));
    const telling = distinct.length > 0 ? distinct : candidates;
    const needed = region.isInterruptible
      ? [ran.at(-1) ?? visible.at(-1), visible.find((print) => !evidence.mayHaveRun(print) && evidence.baseline)]
      : telling.length === 0
        ? visible
        : [
            telling.find((print) => this.of(print.site)) ??
              telling.find((print) => !evidence.isContested(print) && this.canMark(print, region)) ??
              telling[0],
          ];
    const marks = needed.flatMap((print) => (print ? [this.mark(print, region) ?? declineUnseen(print)] : []));
    for (const print of marks[0] ? region.prints : []) if (!this.vouched.has(print)) this.vouched.set(print, marks[0]!);
  }

  /** Lists the return of a call of the page's that leads to the print. Returns whether the baseline shows one. */
  markAfter(print: Print): boolean {
    return stackOf(print).some((frame) => this.isOwnCall(frame, print) && this.markReturn(frame));
  }

  private markReturn({ node: call, script }: StackFrame): boolean {
    const node = statementOf(call)!;
    if (this.byNode.has(node)) return true;
    const lasts = (this.ends ??= new CallEnds(this.evidence)).of(call);
    if (!lasts) return false;
    const source = collapseSpaces(sourceOf(script, call));
    const label = `after ${source.length <= MAX_LABEL ? source : (lastName((call as t.CallExpression).callee) ?? 'the call')}`;
    const mark = this.add({ kind: 'label', label, isAfter: true, node, script });
    // A call ends after the calls inside it.
    const depthOf = (last: Print, { node }: Mark): number =>
      stackOf(last).findIndex((frame) => statementOf(frame.node) === node);
    for (const last of lasts) {
      append(this.followers, last, mark);
      this.followers.get(last)!.sort((a, b) => depthOf(last, a) - depthOf(last, b));
    }
    return true;
  }

  /** Where two sites may have printed a line, both list it, and list it alike. */
  mergeRivals(): void {
    const merged = new Set<string>();
    const contested = this.evidence.claims.filter(({ rivals }) => rivals.length > 0);
    for (let isChanged = true; isChanged;) {
      isChanged = false;
      for (const { print, rivals } of contested) {
        const prints = [print, ...rivals].filter(({ site }) => !this.isFixed(site.fn.script));
        const sites = [...new Set(prints.map(({ site }) => site))];
        const marks = sites.flatMap((site) => this.of(site) ?? []);
        if (sites.length < 2 || !marks[0] || marks.some(({ kind }) => kind === 'thrown')) continue;
        if (marks.some(({ kind }) => kind === 'values')) {
          const gaps = sites.map((site) => shownGaps(prints.find((other) => other.site === site)!));
          if (gaps.every(({ length }) => length === gaps[0]!.length))
            sites.forEach((site, index) => this.addValues(site, gaps[index]!));
          continue;
        }
        const labels = marks.flatMap((mark) => (mark.kind === 'label' ? [mark.label] : []));
        // The name of one callback would not do for the other.
        const shared = collapseSpaces(print.subject.map(({ text }) => text ?? '').join('')) || 'check';
        const [label] = labels.length > 0 ? [...labels.filter((other) => merged.has(other)), shared].sort() : [];
        if (label !== undefined) merged.add(label);
        const isText = sites.every(({ kind }) => kind === 'print' || kind === 'pass');
        for (const site of isText || label !== undefined ? sites : []) {
          const mark = this.of(site);
          if (mark?.kind === 'text' || (!isText && mark?.kind === 'label' && mark.label === label)) continue;
          if (isText) this.addValues(site, []);
          else this.add({ kind: 'label', label: label!, node: site.node, script: site.fn.script, site });
          isChanged = true;
        }
      }
    }
  }

  private canMark(print: Print, region: Region): boolean {
    return !this.isFixed(print.site.fn.script) || this.callOf(print, region) !== undefined;
  }

  /** Undefined where only a shared helper could list the print. */
  mark(print: Print, region?: Region): Mark | undefined {
    const { site } = print;
    const existing = this.of(site) ?? this.standIns.get(print)?.[0];
    const texts = this.textsBySite.get(site) ?? new Set(this.evidence.printsOf(site).map(outlineOf));
    this.textsBySite.set(site, texts);
    const call = existing && (existing.kind !== 'label' || texts.size === 1) ? undefined : this.callOf(print, region);
    if (call) return this.byNode.get(call.node) ?? this.markCall(call, region);
    if (existing || this.isFixed(site.fn.script)) return existing;
    if (site.kind === 'print' || site.kind === 'pass') return this.addValues(site, []);
    const gaps = shownGaps(print);
    // A test's own address differs between its window and its worker, and is no part of what it checks.
    const isAddress = (gap: t.Node): boolean =>
      this.evidence
        .printsOf(site)
        .some(({ parts }) => parts.some((part) => part.gap === gap && part.hole?.path?.startsWith('location')));
    const varies = (gap: t.Node): boolean => this.evidence.textsOf(site, gap)?.length !== 1 && !isAddress(gap);
    // Each page may call a shared helper with several values.
    const varying = texts.size > 1 || !this.marksCalls ? gaps.filter(varies) : [];
    // The rounds of a helper's loop cannot change places, so one value is enough to count them.
    const onlyCounts = !this.marksCalls && region?.guard?.kind === 'loop' && !region.task;
    if (varying.length > 0) return this.addValues(site, onlyCounts ? varying.slice(0, 1) : varying);
    const subject = print.subject.every(({ text }) => text !== undefined)
      ? print.subject.map(({ text }) => text).join('')
      : '';
    const label = this.labelFor(
      region,
      subject
        ? [
            subject,
            shownPieces(print)
              .join('')
              .replace(/^PASS /, ''),
          ]
        : [subjectOf(site)],
    );
    return this.add({ kind: 'label', label, node: site.node, script: site.fn.script, site });
  }

  /** The outermost call of the page's that leads to this print and to nothing before it. */
  private callOf(print: Print, region: Region | undefined): StackFrame | undefined {
    return stackOf(print).findLast(
      (frame) =>
        this.isOwnCall(frame, print) &&
        !region?.isInterruptible &&
        this.calls.runsOf(frame.node).get(frame) === print &&
        this.calls.labellingOf(frame.node) !== undefined,
    );
  }

  /** Whether the place is a statement of the page's that calls a function, in the same run as the print. */
  private isOwnCall({ callee, task, node, script }: StackFrame, print: Print): boolean {
    return (
      this.marksCalls &&
      callee !== undefined &&
      task === print.task &&
      node !== task.node &&
      node.type === 'CallExpression' &&
      !/^(forEach|map)$/.test(lastName(node.callee) ?? '') &&
      statementOf(node) !== undefined &&
      !this.isFixed(script)
    );
  }

  private markCall({ node, script }: StackFrame, region: Region | undefined): Mark {
    const name = lastName((node as t.CallExpression).callee) ?? '';
    const labelling = this.calls.labellingOf(node)!;
    const mark = this.add(
      labelling === 'alike'
        ? { kind: 'label', label: this.labelFor(region, [name, sourceOf(script, node)]), node, script }
        : { kind: 'call', ...labelling, node, script },
    );
    for (const print of this.calls.runsOf(node).values()) append(this.standIns, print, mark);
    return mark;
  }

  private labelFor(region: Region | undefined, fallbacks: string[]): string {
    const task = region?.guard && region.guard !== region.task?.guard ? undefined : region?.task;
    const names = [...(task ? namesOf(task) : []), ...fallbacks]
      .map((name) => collapseSpaces(name))
      .filter((name) => name !== '');
    const short = names.filter((name) => name.length <= MAX_LABEL);
    let label = short.find((name) => !this.labels.has(name));
    for (let count = 2; label === undefined; count++) {
      const numbered = `${short[0] ?? 'check'} ${count}`;
      if (!this.labels.has(numbered)) label = numbered;
    }
    return label;
  }
}

function shownGaps({ parts }: Print): t.Node[] {
  return [...new Set(parts.flatMap(({ gap }) => gap ?? []))];
}

function namesOf({ fn, via }: Task): string[] {
  const own = fn && 'id' in fn && fn.id?.type === 'Identifier' ? [fn.id.name] : [];
  return [...own, ...(/^(callback|then|await|setTimeout|event|script|frame|poll|catch)$/.test(via) ? [] : [via])];
}

/** Whether no choice of the page's own, which the source does not tell, lies between the region and the print. */
function isUnconditional(print: Print, region: Region): boolean {
  for (
    let guard = print.guard;
    guard !== region.guard && guard !== region.task?.guard && guard.parent;
    guard = guard.parent
  )
    if (!guard.fromBrowser) return false;
  return true;
}

export function declineUnseen(print: Print): never {
  return declineInPage(print, 'The browser decides whether a shared helper prints this, and the page cannot tell.');
}

export function declineInPage(print: Print, message: string): never {
  const { node, script } = stackOf(print).find((frame) => !frame.script.helper) ?? {
    node: print.site.node,
    script: print.site.fn.script,
  };
  return decline(script, node, 'unmatched-baseline', message);
}
