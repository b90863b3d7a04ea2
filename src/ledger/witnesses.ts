import type * as t from '@babel/types';
import { basename } from 'node:path';
import { lastName, parentOf } from '../analyse/ast.js';
import { fileOffset, sourceOf } from '../analyse/script.js';
import { subjectOf } from '../analyse/site.js';
import { entryOf, groupBy } from '../model/collections.js';
import { collapseSpaces, renderedText } from '../read/html-text.js';
import type { Located, Print, StackFrame, Task } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';
import { joinParts } from '../trace/shown.js';
import { endsOperation, follows, precedes, settlesBefore } from '../trace/timing.js';
import type { Account, Pass } from './account.js';
import { CallRuns, callRunsOf } from './call-runs.js';
import { mayHoldMarkup } from './capture.js';
import type { Region } from './control.js';
import { Marking } from './marks.js';
import { repeats } from './match.js';
import type { Mark, Reason } from './pins.js';
import { isInnerGuard, reasonOfRegion, reasonOfTask } from './reasons.js';
import { declinePrint } from './refusals.js';
import { outlineOf } from './shapes.js';

const MAX_LABEL = 80;

/** Marks one print of each region that is still open, so that a tally shows each of its runs. */
export const markOpenRegions: Pass = (account) => (account.isWhole ? markAllRegions(account) : {});

/** The same, whether or not a baseline says how often each ran. */
export const markAllRegions: Pass = (account) => {
  const { evidence, control } = account;
  const witnesses = new Witnesses(account);
  const regions = control.regions(evidence.prints);
  const byGuard = groupBy(regions, ({ guard }) => guard);
  const implied = impliedTasks(regions, account);
  const sequels = groupBy(new Set(evidence.claims.map(({ print }) => print.task)), ({ parent }) => parent);
  for (const region of regions) {
    const { guard, task, isInterruptible } = region;
    if (task && implied.has(task) && !guard && !isInterruptible) continue;
    const alternatives = guard?.kind === 'arm' ? guard.others.flatMap((arm) => byGuard.get(arm) ?? []) : [];
    const reason = reasonOfRegion(region);
    const prints = witnessesOf(region, alternatives, account, witnesses);
    if (!prints.some((print) => witnesses.canMark(print)) && isShownBySequel(region, sequels, account)) continue;
    for (const print of prints)
      witnesses.marking.need(region.prints, {
        mark: witnesses.markOrDecline(print, reason, region),
        reason,
        isMovable: task !== undefined,
      });
  }
  return { marks: witnesses.marking.marks };
};

/** Marks the callbacks that the test waits for, where nothing in the code says that they come in the baseline's order. */
export const markRaces: Pass = (account) => {
  const { evidence, control, isWhole } = account;
  if (!isWhole) return {};
  const witnesses = new Witnesses(account);
  const marked = new Set<Task>();
  evidence.claims.forEach(({ print: after }, index) => {
    const before = evidence.claims[index - 1]?.print;
    if (!before || before.task === after.task || control.openTask(before.task) || control.openTask(after.task)) return;
    const racer = racerOf(before, after);
    if (!racer || marked.has(racer.task)) return;
    marked.add(racer.task);
    const reason = {
      ...reasonOfTask(racer.task),
      text: 'hands over a callback that could come sooner or later than the line beside it',
    };
    witnesses.marking.need([racer], { mark: witnesses.markOrDecline(racer, reason), reason, isMovable: true });
  });
  return { marks: witnesses.marking.marks };
};

/** Of two neighbouring lines, the one that could move past the other. */
function racerOf(before: Print, after: Print): Print | undefined {
  if (follows(before.task, (task) => task === after.task))
    return precedes(after.task, Infinity, before.task) ? undefined : before;
  if (mayComeBefore(after.task, before)) return follows(after.task, (task) => task === before.task) ? after : before;
  return undefined;
}

/** Whether a task could run before a print of another, for all that the code says. */
export function mayComeBefore(task: Task, print: Print): boolean {
  let child = task;
  while (child.parent && child.parent !== print.task) child = child.parent;
  if (!child.parent) return !task.isCertain && !print.task.isCertain && !settlesBefore(print.task, task);
  // A handler attribute is there from the start, though the trace comes to it last.
  const isInMarkup = child.node.type === 'Program' && child.script.goal === 'handler';
  if (!isInMarkup && (child.startedAt > print.at || child.actions === print.actions)) return false;
  // `image.onload = …; image.src = …; testPassed("not loaded yet")` is there to show that the event does not come at once.
  return !child.isAsync || (endsOperation(child) && print.site.kind === 'pass' && !print.site.fn.script.helper);
}

/** In a chain of callbacks whose lines follow each other, the last link shows that those before it ran, and in order. */
function impliedTasks(regions: Region[], { evidence: { claims }, control }: Account): Set<Task> {
  const implied = new Set<Task>();
  const open = new Set(regions.map(({ task }) => task));
  const starts = [...claims.keys()].filter((index) => claims[index]!.print.task !== claims[index - 1]?.print.task);
  const stretches = starts.map((index) => claims[index]!);
  const counts = groupBy(stretches, ({ print }) => print.task);
  stretches.forEach(({ print: { task } }, index) => {
    const next = stretches[index + 1]?.print;
    const before = claims[starts[index]! - 1]?.print;
    const isLinked = next && open.has(next.task) && next.task.isAsync && control.isSureToFollow(next.task, task);
    const isInPlace = !before || !mayComeBefore(task, before);
    if (open.has(task) && !task.repeats && counts.get(task)!.length === 1 && isLinked && isInPlace) implied.add(task);
  });
  return implied;
}

/** A helper's `request.onsuccess = () => { evalAndLog("open()"); …onupgradeneeded = next; }` ran once for each run of `next`. */
function isShownBySequel(region: Region, sequels: Map<Task | undefined, Task[]>, { control }: Account): boolean {
  const { task, at, guard } = region.prints.at(-1)!;
  return (
    (task.isOneShot || task.standsForRest === true) &&
    guard === task.guard &&
    (sequels.get(task) ?? []).some((next) => next.startedAt >= at && control.isSureToFollow(next, task))
  );
}

/** The prints whose runs show those of the whole region, and that none of its alternatives ran in its place. */
function witnessesOf(
  region: Region,
  alternatives: Region[],
  { evidence, control }: Account,
  witnesses: Witnesses,
): Print[] {
  const visible = region.prints.filter((print) => evidence.isVisible(print));
  if (region.isInterruptible) {
    const last = visible.findLast((print) => evidence.mayHaveRun(print)) ?? visible.at(-1);
    const skipped =
      evidence.baseline && visible.find((print) => !evidence.mayHaveRun(print) && evidence.showsEachRun(print));
    return [...new Set([last, skipped])].filter((print) => print !== undefined);
  }
  const isUnconditional = ({ guard, task }: Print): boolean =>
    guardsWithin(region.task ?? task, guard).every(
      (outer, index, all) => outer.fromBrowser || control.isSure(outer) || all.slice(0, index).includes(region.guard!),
    );
  const candidates = visible.filter((print) => evidence.showsEachRun(print) && isUnconditional(print));
  const common = new Set(alternatives.flatMap(({ prints }) => prints.map(outlineOf)));
  const distinct = candidates.filter((print) => !common.has(outlineOf(print)));
  const telling = distinct.length > 0 ? distinct : candidates;
  if (telling.length === 0) return visible;
  return [
    telling.find((print) => witnesses.isListed(print)) ??
      telling.find((print) => !evidence.isContested(print) && witnesses.canMark(print)) ??
      telling[0]!,
  ];
}

/** Finds the place that can count the runs of a print: its site, or a call of the page's that leads to it. */
export class Witnesses {
  readonly marking: Marking;
  private readonly calls: CallRuns;
  private readonly labels: Set<string>;
  private readonly callsByPrint = new Map<Print, StackFrame | undefined>();

  constructor(private readonly account: Account) {
    this.marking = new Marking(account.marks);
    this.calls = callRunsOf(account);
    this.labels = new Set(
      [...account.marks.byNode.values()].flatMap((mark) => (mark.kind === 'label' ? [mark.label] : [])),
    );
  }

  /** Whether a list has its values anyway. */
  isListed(print: Print): boolean {
    return this.account.marks.needs.has(print);
  }

  canMark(print: Print): boolean {
    const { site } = print;
    return this.account.isOwn(site.fn.script) || this.marking.byNode.has(site.node) || this.callOf(print) !== undefined;
  }

  markOrDecline(print: Print, reason: Reason, region?: Region): Mark {
    const place = (): string => `${basename(reason.script.file.path)}:${lineOf(reason)}`;
    return (
      this.mark(print, region) ??
      declinePrint(
        this.account.evidence,
        print,
        `The browser decides whether this shared helper prints here, and the page cannot tell: ${place()} ${reason.text}.`,
        'In the page, call the helper in a statement of its own, and decide the branch or the loop there.',
      )
    );
  }

  /** Undefined where only a shared helper could count the print. */
  mark(print: Print, region?: Region): Mark | undefined {
    const { site } = print;
    const { byNode } = this.marking;
    const listed = this.account.marks.needs.get(print)?.[0]?.mark;
    if (listed) return byNode.get(listed.node);
    const call = region?.isInterruptible && this.account.isOwn(site.fn.script) ? undefined : this.callOf(print);
    if (call && !(region?.isInterruptible && call.actions !== print.actions)) {
      const countsAfter =
        this.account.control.mayThrowAsExpected(print) && parentOf(call.node)?.type === 'ExpressionStatement';
      return (
        byNode.get(call.node) ??
        this.marking.add({ ...this.markCall(call, region?.task ?? print.task, region), countsAfter })
      );
    }
    if (byNode.has(site.node) || !this.account.isOwn(site.fn.script)) return byNode.get(site.node);
    return this.marking.add(this.markSite(print, region));
  }

  /** The outermost call that runs once for each run of the print, where the site also serves other code. */
  private callOf(print: Print): StackFrame | undefined {
    const { analysis, evidence, isOwn } = this.account;
    const isShared = !isOwn(print.site.fn.script) || evidence.printsOf(print.site).length > 1;
    if (analysis.hasUnknownCallers || !isShared) return undefined;
    return entryOf(this.callsByPrint, print, () =>
      this.calls
        .callsTo(print)
        .findLast((call) => this.calls.runsWith(call, print) && this.callValues(call.node) !== undefined),
    );
  }

  /** The arguments that tell the runs of a call apart, where one could take the place of another. */
  private callValues(call: t.Node): t.Node[] | undefined {
    const runs = this.calls.runsOf(call);
    if (!runs?.[0]) return undefined;
    const [first] = runs;
    const isOneStretch = runs.every(
      ({ frame }) => frame.task === first.frame.task && frame.guard === first.frame.guard,
    );
    if (isOneStretch || runs.every(({ witness }) => outlineOf(witness) === outlineOf(first.witness))) return [];
    const gap = [...first.frame.fills.keys()].find((node) => {
      const values = runs.map(({ frame }) => (frame.effects.includes(node) ? undefined : frame.fills.get(node)));
      const texts = new Set(values.map((value) => (value?.kind === 'known' ? String(value.value) : undefined)));
      return !texts.has(undefined) && texts.size === new Set(runs.map(({ witness }) => outlineOf(witness))).size;
    });
    return gap && [gap];
  }

  private markCall({ node, script }: StackFrame, task: Task, region: Region | undefined): Mark {
    const values = this.callValues(node)!.map((gap) => ({ node: gap, isError: false }));
    if (values.length > 0) return { kind: 'values', node, script, values, hasEffects: false };
    const name = lastName((node as t.CallExpression).callee) ?? '';
    const tasks = [...this.calls.printsUnder(node).keys()].map((frame) => frame.task);
    return {
      node,
      script,
      ...this.labelFor(isWholeTask(region) ? [task, ...tasks] : [], [name, sourceOf(script, node)]),
    };
  }

  private markSite(print: Print, region: Region | undefined): Mark {
    const { evidence, control } = this.account;
    const { site } = print;
    const at = { node: site.node, script: site.fn.script, site };
    const prints = evidence.printsOf(site).filter((other) => !control.isDoomed(other));
    // One listener for several targets prints `name + " got focus"`, and only `name` tells which.
    const isOneStretch = prints.every(({ task, guard }) => task === print.task && guard === print.guard);
    const varies = (gap: t.Node): boolean =>
      // Each page hands a helper's listener other values.
      this.account.analysis.hasUnknownCallers
        ? region?.task !== undefined && print.fills.get(gap)?.kind === 'opaque'
        : (evidence.textsOf(site, gap)?.length ?? 0) > 1;
    const gaps =
      isOneStretch && !repeats(print)
        ? []
        : shownGaps(print).filter((gap) => varies(gap) && !(isOneStretch && !print.task.repeats));
    if (gaps.length > 0) {
      const hasEffects =
        site.kind !== 'print' && site.kind !== 'pass' && prints.some(({ effects }) => effects.length > 0);
      return { ...at, kind: 'values', values: gaps.map((node) => ({ node, isError: false })), hasEffects };
    }
    // `debug(value)` leaves no line for an empty value, so its runs can only be held by their text.
    if (!prints.every((other) => evidence.showsEachRun(other)) && site.kind === 'print' && evidence.baseline)
      return { ...at, kind: 'text', isHtml: prints.some((other) => mayHoldMarkup(other)) };
    const text = print.subject.every((part) => part.text !== undefined)
      ? [joinParts(print.subject), messageOf(print)]
      : [subjectOf(site)];
    return { ...at, ...this.labelFor(isWholeTask(region) ? prints.map(({ task }) => task) : [], text) };
  }

  /** Names a mark by its event or its callback, and failing those by what it prints. */
  private labelFor(tasks: Task[], fallbacks: string[]): { kind: 'label'; label: string; counts: string } {
    const sharedBy = (nameOf: (task: Task) => string | undefined): string | undefined => {
      const [name, other] = new Set(tasks.map(nameOf));
      return other === undefined && new Set(tasks.map(nameOf)).size === 1 ? name : undefined;
    };
    const event = sharedBy(({ trigger, name }) => (trigger === 'event' ? name : undefined));
    const own = sharedBy(({ fn }) => (fn && 'id' in fn && fn.id?.type === 'Identifier' ? fn.id.name : undefined));
    const taker = sharedBy(({ trigger, name }) => (trigger === 'callback' ? name : undefined));
    const names = [
      event,
      own,
      taker,
      ...fallbacks.map((text) => collapseSpaces(renderedText(text)).replace(/\s*\.{3,}$/, '')),
    ].filter((name): name is string => Boolean(name) && name!.length <= MAX_LABEL);
    let label = names.find((name) => !this.labels.has(name));
    for (let count = 2; label === undefined; count++) {
      const numbered = `${names[0] ?? 'check'} ${count}`;
      if (!this.labels.has(numbered)) label = numbered;
    }
    this.labels.add(label);
    const counts =
      label === event
        ? `${label} events`
        : label === own
          ? `calls of ${label}`
          : label === taker
            ? `${label} callbacks`
            : `runs of: ${label}`;
    return { kind: 'label', label, counts };
  }
}

/** Whether a mark of the region counts the runs of a callback, and not of some branch in one. */
function isWholeTask(region: Region | undefined): boolean {
  return !region || (region.task !== undefined && (!region.guard || !isInnerGuard(region.guard, region.task)));
}

function messageOf({ shown }: Print): string {
  return shown.join('').replace(/^PASS /, '');
}

export function shownGaps({ parts }: Print): t.Node[] {
  return [...new Set(parts.flatMap(({ gap }) => gap ?? []))];
}

function lineOf({ node, script }: Located): number {
  return script.file.text.slice(0, fileOffset(script, node.start!)).split('\n').length;
}
