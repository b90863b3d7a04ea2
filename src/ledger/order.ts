import { follows, precedes } from '../trace/memory.js';
import type { Print, Task } from '../trace/model.js';
import type { Control, Region } from './control.js';
import type { Evidence } from './evidence.js';
import { declineInPage, declineUnseen, type Marks } from './marks.js';
import { repeats, type Claim } from './match.js';
import { outlineOf } from './shapes.js';

/** Lists the lines on either side of a callback's, which it could otherwise move past. */
export function anchorOrder(marks: Marks, { claims }: Evidence, control: Control): void {
  const searches = new Map<Task, Search>();
  for (let index = 1; index < claims.length; index++) {
    const [before, after] = [claims[index - 1]!.print, claims[index]!.print];
    if (before.task === after.task) continue;
    const showsDelay = showsEventIsLate(before, after);
    if (!showsDelay && precedes(before.task, before.at, after.task)) continue;
    const [first, second] = [control.openTask(before.task), control.openTask(after.task)];
    if (showsDelay || (!first && !second && control.mayOvertake(after, before))) {
      for (const print of [before, after]) marks.vouched.set(print, marks.mark(print) ?? declineUnseen(print));
    }
    // A callback that the other starts, or sets off, runs in the midst of it.
    if (second && (!first || isAncestor(first, second))) marks.mark(before);
    if (!first || (second && !isAncestor(second, first)) || marks.mark(after) || first.isAsync) continue;

    const earlier = searches.get(after.task);
    const search = earlier && index < earlier.end ? earlier : markRestOfRun(marks, claims, index);
    searches.set(after.task, search);
    // Under any other task, the callback may as well have come in a task of its own.
    if (!search.isFound && !marks.markAfter(after) && isAncestor(after.task, first))
      declineInPage(after, 'A callback runs just before a shared helper prints this, and the page cannot tell.');
  }
}

/** Where the search for a line to list ended, so that no stretch is searched twice. */
interface Search {
  end: number;
  isFound: boolean;
}

/** Lists a later line of the code that a callback interrupted, where a shared helper prints the next one. */
function markRestOfRun(marks: Marks, claims: Claim[], start: number): Search {
  const { task } = claims[start]!.print;
  let end = start + 1;
  for (; end < claims.length; end++) {
    const { print } = claims[end]!;
    if (print.task !== task && print.task.isAsync) break;
    if (print.task === task && marks.mark(print)) return { end, isFound: true };
  }
  return { end, isFound: false };
}

/** Lists the lines around one that another region could print in its stead, at another place in the text. */
export function anchorLookAlikes(marks: Marks, evidence: Evidence, regions: Region[]): void {
  const open = new Map<string, Set<Region>>();
  const regionOf = new Map<Print, Region>();
  for (const region of regions.length > 1 ? regions : []) {
    for (const print of region.prints.filter(({ site }) => marks.of(site))) {
      regionOf.set(print, region);
      if (repeats(print) || evidence.claimsOf(print).length === 0)
        open.set(outlineOf(print), (open.get(outlineOf(print)) ?? new Set<Region>()).add(region));
    }
  }
  evidence.claims.forEach(({ print }, index) => {
    const others = regionOf.has(print) ? open.get(outlineOf(print)) : undefined;
    if (!others || (others.size === 1 && others.has(regionOf.get(print)!))) return;
    for (const neighbour of [evidence.claims[index - 1], evidence.claims[index + 1]]) {
      if (neighbour && regionOf.get(neighbour.print) !== regionOf.get(print)) marks.mark(neighbour.print);
    }
  });
}

/** A message between listening for an event and its coming is there to show that it does not come at once. */
function showsEventIsLate(message: Print, { task, site }: Print): boolean {
  return (
    task.isEvent === true &&
    task.parent === message.task &&
    task.startedAt < message.at &&
    (message.site.kind === 'print' || message.site.kind === 'pass') &&
    !message.site.fn.script.helper &&
    !site.fn.script.helper
  );
}

function isAncestor(outer: Task, inner: Task): boolean {
  return follows(inner.parent, (task) => task === outer);
}
