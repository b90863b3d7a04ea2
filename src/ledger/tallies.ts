import { groupBy } from '../model/collections.js';
import type { Print } from '../trace/model.js';
import { guardsWithin } from '../trace/paths.js';
import { follows } from '../trace/timing.js';
import type { Account, Pass } from './account.js';
import { findStops, placeCheckpoints, type Stop } from './checkpoints.js';
import { entriesOf, showsExactly } from './entries.js';
import { Marks } from './marks.js';
import { repeats } from './match.js';
import type { Entry, Mark, Tally } from './pins.js';
import { placeOf } from './refusals.js';
import { claimsNearFailure } from './value-pins.js';
import { mayComeBefore, Witnesses } from './witnesses.js';

/** More counters than this read worse than one list. */
const MAX_COUNTERS = 3;

/** Gives each mark a counter or a place in the page's list, and says where those are asserted. */
export const planTallies: Pass = (account) => {
  const { evidence, isWhole, isOwn } = account;
  const unmarked = {
    marks: new Marks(new Map([...account.marks.byNode].filter(([, { script }]) => !isOwn(script))), new Map()),
  };
  if (!isWhole || account.marks.needs.size === 0) return unmarked;

  let { marks } = account;
  let stops = stopsFor(marks, account);
  if (stops.unplaced.length > 0) {
    marks = withLandmarks(stops.unplaced, account);
    stops = stopsFor(marks, account);
  }
  const { used, entries, movable } = stops;
  const nearFailure = claimsNearFailure(evidence);
  if (entries.some(({ mark, claim }) => mark.kind !== 'label' && nearFailure.has(claim))) return unmarked;

  const isCounted = (mark: Mark): boolean => mark.kind === 'label' && isOwn(mark.script);
  const labels = groupBy(used.filter(isCounted), (mark) => (mark.kind === 'label' ? mark.label : ''));
  const listed =
    labels.size > MAX_COUNTERS || orderMatters(entries, movable, stops.stops, isCounted)
      ? used
      : used.filter((mark) => !isCounted(mark));
  const groups = [...(listed === used ? [] : labels.values()), ...(listed.length > 0 ? [listed] : [])];
  const drafts = groups.map((group) => tallyOf(group, group === listed ? 'list' : 'counter', entries, account));
  return { marks, ...placeCheckpoints(drafts, stops.stops, movable, account) };
};

interface Survey {
  /** The marks that add to a tally. A shared helper's do so all together, or not at all. */
  used: Mark[];
  entries: Entry[];
  /** Those whose runs could come at another place in the text. */
  movable: Set<Mark>;
  stops: Stop[];
  /** The lines that an entry could move past, and beside which no assertion can stand. */
  unplaced: Print[];
}

function stopsFor(marks: Marks, account: Account): Survey {
  const { isOwn, evidence, control } = account;
  const needs = [...marks.needs].flatMap(([print, all]) =>
    all.map((need) => ({ ...need, print, mark: marks.byNode.get(need.mark.node)! })),
  );
  const usesHelpers = needs.some(({ mark }) => !isOwn(mark.script) || needsSupport(mark));
  const isReached = ({ site }: Mark): boolean => !site || evidence.printsOf(site).length > 0;
  const used = [...marks.byNode.values()].filter((mark) => isOwn(mark.script) || (usesHelpers && isReached(mark)));
  const movable = new Set(needs.filter(({ isMovable }) => isMovable).map(({ mark }) => mark));
  // A function with `if (box.checked) testPassed("…")` that is called five times could take its branch in other calls.
  for (const [mark, own] of groupBy(needs, (need) => need.mark))
    if (
      mark.kind === 'label' &&
      new Set(own.filter(({ print }) => control.isOpen(print)).map(({ print }) => print.guard)).size > 1 &&
      own.some(({ print }) => !evidence.mayHaveRun(print))
    )
      movable.add(mark);
  const entries = entriesOf(used, account);
  return { used, entries, movable, ...findStops(entries, movable, account) };
}

/** Lists the lines beside which no assertion can stand. They then show by themselves what came before and after. */
function withLandmarks(prints: Print[], account: Account): Marks {
  const witnesses = new Witnesses(account);
  for (const print of prints) {
    const mark = witnesses.mark(print, { isInterruptible: false, prints: [print] });
    if (mark)
      witnesses.marking.need([print], {
        mark,
        reason: { ...placeOf(print), text: 'prints a line that a callback could move past' },
      });
  }
  return witnesses.marking.marks;
}

/** Whether two entries of different tallies could change places, with no checkpoint between them to show it. */
function orderMatters(
  entries: Entry[],
  movable: Set<Mark>,
  stops: Stop[],
  isCounted: (mark: Mark) => boolean,
): boolean {
  const nameOf = ({ mark, text }: Entry): string | undefined => (isCounted(mark) ? text : undefined);
  return entries.some((entry, index) => {
    const before = entries[index - 1];
    if (!before || nameOf(before) === nameOf(entry)) return false;
    if (stops.some((stop) => before.index < stop.index && stop.index <= entry.index)) return false;
    const [first, second] = [before.claim.print, entry.claim.print];
    // The arms of an `if` in a loop take turns as the browser decides.
    if (first.task === second.task)
      return repeats(first) && repeats(second) && (first.task.repeats || sharesLoop(first, second));
    if (!movable.has(before.mark) && !movable.has(entry.mark)) return false;
    return (
      first.task.repeats || mayComeBefore(second.task, first) || follows(first.task, (task) => task === second.task)
    );
  });
}

function sharesLoop(first: Print, second: Print): boolean {
  const loops = guardsWithin(first.task, first.guard).filter(({ kind }) => kind === 'loop');
  return guardsWithin(second.task, second.guard).some((guard) => loops.includes(guard));
}

/** The support file reads HTML, and passes on a value that can be evaluated only once. */
export function needsSupport(mark: Mark): boolean {
  return (mark.kind === 'text' && mark.isHtml) || (mark.kind === 'values' && mark.hasEffects);
}

function tallyOf(marks: Mark[], kind: Tally['kind'], all: Entry[], account: Account): Tally {
  const own = new Set(marks);
  const whole = all.filter(({ mark }) => own.has(mark));
  const isExact = marks.every((mark) => showsExactly(mark, account));
  const unit = !isExact ? 'filled lines' : whole.some(({ text }) => text.includes('\n')) ? 'lines' : 'entries';
  const entries = whole.flatMap((entry) => {
    const texts = unit === 'entries' ? [entry.text] : entry.text.split(/\r\n?|\n/);
    // The support file lists no blank value.
    const dropsBlanks = unit === 'filled lines' || needsSupport(entry.mark);
    return texts.filter((text) => !dropsBlanks || text.trim() !== '').map((text) => ({ ...entry, text }));
  });
  const isShared = marks.some((mark) => !account.isOwn(mark.script) || needsSupport(mark));
  return { kind, marks, entries, unit, isShared, checkedBeforeEnd: 0 };
}
