import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { hasSideEffects } from '../analyse/ast.js';
import { decline, type Script } from '../analyse/script.js';
import { withArms, type Site } from '../analyse/site.js';
import { groupBy } from '../model/collections.js';
import type { Guard, Print, Task } from '../trace/model.js';
import { declineLine, type Baseline } from './baseline.js';
import type { Blindness, Control } from './control.js';
import { showsFailure, textOf, type Evidence } from './evidence.js';
import { explainBaseline } from './explanation.js';
import { pinFlow, type FlowPin } from './flow-pins.js';
import { isNearFailure, mayHoldMarkup, readList, type List } from './list.js';
import type { Claim } from './match.js';
import { Marks, type Mark } from './marks.js';
import { anchorLookAlikes, anchorOrder } from './order.js';
import { planPageText, type PageText } from './page-text.js';
import { browserGaps, captureText, isAnchored, printsFailure, shownPieces } from './shapes.js';

/** What one site's only run printed: the text of each value of the browser's, or else all of it. */
export type Pinned = { gaps: Map<t.Node, string> } | { whole: string; openEnds: [start: Slack, end: Slack] };

/** What a pin lets pass at one end of a text. */
export type Slack = 'blank lines' | 'white space' | undefined;

export interface Circumstances {
  baseline?: Baseline;
  blindness: Blindness;
  /** Takes no variable's value for known, and all printed text for HTML. */
  isWary: boolean;
  /** The marks of a shared helper, which were chosen without this page. */
  marksOfHelper: (script: Script) => Mark[] | undefined;
}

/** The old page's text, accounted for: what printed each line, and what has to hold it in the new page. */
export class Account {
  readonly evidence: Evidence;
  readonly control: Control;
  readonly marks: Marks;
  /** Sites that the baseline shows never ran, and that must now fail if they do. */
  readonly unreached = new Set<Site>();
  /** Sites that can print a FAIL line of the page's own making. */
  readonly screened = new Set<Site>();
  readonly pinned = new Map<Site, Pinned>();
  readonly flowPins = new Map<Guard, FlowPin>();
  /** The finishes by which a passing run can end. */
  readonly finishes: Print[] = [];
  readonly pageText: PageText;
  list: List | undefined;
  /** A shared helper lists text that could be a FAIL line. */
  screensList = false;
  /** The baseline has a failure that no site explains, so any check may be the one. */
  readonly hasUnexplainedFailure: boolean;
  /** The baseline shows all that a passing run prints. */
  readonly isWhole: boolean;

  constructor(
    private readonly analysis: Analysis,
    private readonly circumstances: Circumstances,
  ) {
    const { baseline } = circumstances;
    const { control, evidence, stray } = explainBaseline(analysis, circumstances);
    [this.control, this.evidence] = [control, evidence];
    this.hasUnexplainedFailure = stray.some(({ verdict }) => verdict === 'FAIL');
    const isLone = ({ site }: Print): boolean => !analysis.verdictArms.has(site);
    this.isWhole =
      baseline !== undefined &&
      !baseline.threw &&
      !this.hasUnexplainedFailure &&
      !evidence.claims.some(({ print }) => printsFailure(print) && isLone(print));
    if (stray[0] && this.isWhole)
      declineLine(
        baseline!.file,
        stray[0].number,
        'unmatched-baseline',
        'Nothing in the page is seen to print this line.',
      );

    if (this.isWhole) this.rejectUnheldLines();

    this.marks = new Marks(
      evidence,
      (script) => circumstances.marksOfHelper(script) !== undefined,
      !analysis.isHelperAlone,
    );
    this.silenceAfterDump();
    this.findScreened();
    if (this.isWhole) {
      this.findUnreached();
      evidence.handOver((print) => control.isDoomed(print));
    }
    this.findFinishes();
    const needsList = this.isWhole || analysis.isHelperAlone ? this.pinAll() : this.pinValues(new Set());
    this.adoptList(needsList);
    this.pageText = planPageText(
      analysis,
      evidence.trace,
      control,
      baseline && evidence.unclaimed.filter((line) => !stray.includes(line)),
      this.isWhole,
    );
  }

  private isOwn({ fn }: Site): boolean {
    return this.circumstances.marksOfHelper(fn.script) === undefined;
  }

  private rejectUnheldLines(): void {
    const { evidence } = this;
    const varying = evidence.trace.prints.find(
      (print) => print.site.kind === 'description' && print.parts.some(({ hole }) => hole?.fromBrowser),
    )?.site;
    if (varying)
      decline(varying.fn.script, varying.node, 'unmatched-baseline', 'The description holds a value of the browser.');
    const { file, ending = Infinity } = evidence.baseline!;
    const line = evidence.claims.find(({ print, lines }) => lines[0]!.number > ending && evidence.mayBePageText(print))
      ?.lines[0];
    if (line)
      declineLine(file, line.number, 'unmatched-baseline', 'This line may be printed late, or be text of the page.');
  }

  /** Once the page has loaded, the runner takes its text in the very call that finishes it. */
  private silenceAfterDump(): void {
    const finished = new Map<Task, Guard>();
    for (const print of this.evidence.trace.prints) {
      if (print.site.kind === 'finish') finished.set(print.task, print.guard);
      else if (this.isWhole && finished.get(print.task) === print.guard && !this.evidence.mayHaveRun(print))
        print.isQuiet = true;
    }
  }

  private findScreened(): void {
    const { evidence, circumstances, analysis } = this;
    for (const print of evidence.prints.filter(({ site }) => site.kind === 'print')) {
      const mayStartLine = (): boolean =>
        shownPieces(print)
          .slice(0, -1)
          .some((piece, index) => (index === 0 ? /(^|\n)\s*$/ : /\n\s*$/).test(piece));
      const isBlind = !circumstances.baseline && !analysis.isHelperAlone;
      if (!printsFailure(print) && !evidence.mayHaveFailed(print) && !(isBlind && mayStartLine())) continue;
      if (this.isOwn(print.site)) this.screened.add(print.site);
      else this.screensList = true;
    }
  }

  private findUnreached(): void {
    const { evidence, control } = this;
    const isSilent = (site: Site): boolean =>
      evidence.printsOf(site).every((print) => {
        const pieces = shownPieces(print);
        return (
          print.isQuiet === false && isAnchored(pieces) && pieces.join('').trim() !== '' && !evidence.mayHaveRun(print)
        );
      });
    for (const { prints } of control.regions(evidence.prints)) {
      const first = prints.find((print) => this.isOwn(print.site) && !control.isDoomed(print) && isSilent(print.site));
      // An exception may have cut the region short, and the page's own choices are no fault of the browser's.
      if (!first || (!first.guard.fromBrowser && first.guard !== first.task.guard)) continue;
      this.unreached.add(first.site);
      for (const print of evidence.printsOf(first.site)) control.failAt(print);
    }
  }

  private findFinishes(): void {
    const { evidence, control, analysis } = this;
    const all = evidence.trace.prints.filter(({ site }) => site.kind === 'finish');
    const live = all.filter((print) => !control.isDoomed(print));
    const hasOwnLines = ({ task, guard }: Print): boolean =>
      evidence.claims.some(({ print }) => print.task === task && print.guard === guard);
    const isPassedOver = (print: Print): boolean =>
      this.isWhole && this.isOwn(print.site) && control.isErrorPath(print) && !hasOwnLines(print);
    const taken = live.filter((print) => !isPassedOver(print));
    // That the other way was taken shows only where something was printed on it.
    const isShown = taken.length > 0 && evidence.claims.some(({ print }) => print.task.parent !== undefined);
    for (const print of isShown ? live : []) {
      if (!evidence.printsOf(print.site).every(isPassedOver)) continue;
      this.unreached.add(print.site);
      control.failAt(print);
    }
    this.finishes.push(...live.filter(({ site }) => !this.unreached.has(site)));
    if (analysis.waitsAt || analysis.servesWorker) control.requireFinishes(this.finishes);
  }

  /** Returns whether the list has to be checked. */
  private pinAll(): boolean {
    const { evidence, control, marks, analysis } = this;
    if (this.isWhole && !this.circumstances.blindness.toleratesErrors) {
      const finishNodes = new Set(analysis.sites.filter(({ kind }) => kind === 'finish').map(({ node }) => node));
      for (const [guard, pin] of pinFlow(control.regions(evidence.prints), evidence, control, finishNodes))
        this.flowPins.set(guard, pin);
      if (this.flowPins.size > 0) {
        this.finishes.length = 0;
        this.findFinishes();
      }
    }
    const regions = control.regions(evidence.prints);
    const needsList = this.pinValues(new Set(regions.flatMap(({ prints }) => prints)));
    const byGuard = groupBy(regions, ({ guard }) => guard);
    for (const region of regions)
      marks.witness(
        region,
        region.guard?.kind === 'arm' ? region.guard.others.flatMap((arm) => byGuard.get(arm) ?? []) : [],
      );
    anchorOrder(marks, evidence, control);
    anchorLookAlikes(marks, evidence, regions);
    if (marks.byNode.size > 0) marks.mergeRivals();
    for (const site of this.pinned.keys()) {
      if (marks.of(site)?.kind === 'text') this.pinned.delete(site);
    }
    return needsList || marks.vouched.size > 0;
  }

  /** Holds each value of the browser's that a line shows. Returns whether the list does so for any. */
  private pinValues(unsure: Set<Print>): boolean {
    const { evidence, marks, analysis, circumstances } = this;
    let needsList = false;
    const sites = analysis.sites.flatMap(withArms);
    const offsets = new Map<Script, Map<number, Mark>>();
    for (const site of sites) {
      const { script } = site.fn;
      const fixed = circumstances.marksOfHelper(script);
      if (fixed && !offsets.has(script)) offsets.set(script, new Map(fixed.map((mark) => [mark.node.start!, mark])));
      const mark = offsets.get(script)?.get(site.node.start!);
      if (mark) marks.add({ ...mark, node: site.node, script, site });
    }
    const positions = new Map(evidence.claims.map((claim, index) => [claim, index]));
    for (const site of sites) {
      if (site.kind === 'fail' || this.unreached.has(site) || !/^(check|run|wait-for|pass|print)$/.test(site.kind))
        continue;
      const prints = evidence.printsOf(site).filter((print) => print.isQuiet !== true && !this.control.isDoomed(print));
      if (analysis.isHelperAlone && site.name === 'shouldThrow' && site.args.length === 1)
        marks.add({ kind: 'thrown', node: site.node, script: site.fn.script, site });
      if (marks.of(site)?.kind === 'thrown') {
        for (const print of prints) marks.vouched.set(print, marks.of(site)!);
        needsList ||= prints.length > 0;
        continue;
      }
      const gaps = [...new Set(prints.flatMap(browserGaps))];
      const isLogger =
        analysis.isHelperAlone && site.kind === 'print' && prints.some(({ parts }) => parts.some(({ hole }) => hole));
      if (gaps.length === 0 && !isLogger) continue;
      const claim = evidence.soleClaim(site);
      const pinned =
        claim && this.isOwn(site) && !unsure.has(claim.print)
          ? pinnedBy(claim, evidence, gaps, circumstances.isWary, analysis.dialect.losesTrailingSpaces)
          : undefined;
      if (pinned) {
        if (!isNearFailure(evidence, positions.get(claim!)!)) this.pinned.set(site, pinned);
      } else if (this.isWhole || analysis.isHelperAlone) {
        needsList = true;
        const mark = this.isOwn(site) ? marks.addValues(site, gaps) : marks.of(site);
        for (const print of prints) {
          if (mark && mark.kind !== 'label') marks.vouched.set(print, mark);
          else if (evidence.mayHaveRun(print)) marks.addArguments(print);
        }
      }
    }
    return needsList;
  }

  private adoptList(needsList: boolean): void {
    const { marks, evidence, circumstances, analysis } = this;
    if (analysis.isHelperAlone) return;
    const isImpure = [...marks.byNode.values()].some(
      (mark) => mark.kind === 'values' && mark.gaps.some(hasSideEffects),
    );
    if (needsList && this.isWhole)
      this.list = readList(marks, evidence, isImpure || circumstances.isWary || analysis.servesWorker);
    if (this.list) return;
    for (const [node, { script }] of marks.byNode) if (!circumstances.marksOfHelper(script)) marks.byNode.delete(node);
    marks.vouched.clear();
  }

  /** Whether the baseline shows a failure that can come from this site. */
  mayFail(site: Site): boolean {
    return withArms(site).some((arm) =>
      this.evidence.printsOf(arm).some((print) => this.evidence.mayHaveFailed(print)),
    );
  }

  get hasFailure(): boolean {
    return this.hasUnexplainedFailure || this.evidence.claims.some(showsFailure);
  }
}

function pinnedBy(
  claim: Claim,
  evidence: Evidence,
  gaps: t.Node[],
  isWary: boolean,
  losesTrailingSpaces: boolean,
): Pinned | undefined {
  const { print, lines } = claim;
  const printed = textOf(claim);
  const isMessage = print.site.kind === 'print' || print.site.kind === 'pass';
  if (print.site.kind === 'print' && (isWary || mayHoldMarkup([print]))) return undefined;
  const texts = gaps.map((gap) => captureText(print, printed, (part) => part.gap === gap));
  const isPlain = (text: string | undefined): boolean => text !== undefined && !(isMessage && text.includes('\n'));
  // A check goes on to use its values, and can be given only a string in place of one that has effects.
  const canRepeat = (gap: t.Node): boolean =>
    isMessage || !hasSideEffects(gap) || print.parts.some((part) => part.gap === gap && part.isQuoted);
  if (texts.every(isPlain) && gaps.every(canRepeat))
    return { gaps: new Map(gaps.map((gap, index) => [gap, texts[index]!])) };
  // A blank line next to the text may be part of it.
  const pieces = shownPieces(print);
  const slackAt = (edge: string): Slack => (losesTrailingSpaces || edge.trim() !== '' ? 'white space' : 'blank lines');
  const openEnds: [Slack, Slack] = [
    lines[0]!.number > 1 && !evidence.isPrinted(lines[0]!.number - 1) ? slackAt(pieces[0]!) : undefined,
    losesTrailingSpaces || !evidence.isPrinted(lines.at(-1)!.number + 1) ? slackAt(pieces.at(-1)!) : undefined,
  ];
  return isMessage
    ? { whole: print.site.name === 'debug' ? printed : printed.slice('PASS '.length), openEnds }
    : undefined;
}
