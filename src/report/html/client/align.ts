import type { Comparison } from '../data.js';

/** One row of the side-by-side view: an old line index, a new one, or both. */
export interface Row {
  before?: number;
  after?: number;
  changed: boolean;
}

/** The order-keeping pairs with the highest total score, or undefined where there are too many to try. */
export function bestPairs<Item>(
  left: Item[],
  right: Item[],
  score: (a: Item, b: Item) => number,
): [number, number][] | undefined {
  const mostCells = 250_000;
  if (left.length * right.length > mostCells) return undefined;
  const width = right.length + 1;
  const totals = new Float64Array((left.length + 1) * width);
  const best = (i: number, j: number): number => totals[i * width + j]!;
  for (let i = left.length - 1; i >= 0; i--) {
    for (let j = right.length - 1; j >= 0; j--) {
      totals[i * width + j] = Math.max(best(i + 1, j), best(i, j + 1), best(i + 1, j + 1) + score(left[i]!, right[j]!));
    }
  }
  const pairs: [number, number][] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length;) {
    const gain = score(left[i]!, right[j]!);
    if (gain > 0 && best(i, j) === best(i + 1, j + 1) + gain) pairs.push([i++, j++]);
    else if (best(i, j) === best(i + 1, j)) i++;
    else j++;
  }
  return pairs;
}

/** Between unchanged lines, lines that share words face each other: a check stands beside its assertion. */
export function alignRows({ before, after, matches }: Comparison): Row[] {
  const leastLikeness = 0.2;
  const rows: Row[] = [];
  let [oldAt, newAt] = [0, 0];

  function wordsOf(line: string): Set<string> {
    return new Set(line.toLowerCase().match(/\w+/g));
  }

  function likeness(a: Set<string>, b: Set<string>): number {
    let shared = 0;
    for (const word of a) if (b.has(word)) shared++;
    const share = shared / (a.size + b.size - shared);
    return share >= leastLikeness ? share : 0;
  }

  function fillUpTo(oldEnd: number, newEnd: number): void {
    while (oldAt < oldEnd || newAt < newEnd) {
      rows.push({
        before: oldAt < oldEnd ? oldAt++ : undefined,
        after: newAt < newEnd ? newAt++ : undefined,
        changed: true,
      });
    }
  }

  function alignUpTo(oldEnd: number, newEnd: number): void {
    const [oldStart, newStart] = [oldAt, newAt];
    const pairs = bestPairs(
      before.slice(oldStart, oldEnd).map(wordsOf),
      after.slice(newStart, newEnd).map(wordsOf),
      likeness,
    );
    for (const [i, j] of pairs ?? []) {
      fillUpTo(oldStart + i, newStart + j);
      fillUpTo(oldAt + 1, newAt + 1);
    }
    fillUpTo(oldEnd, newEnd);
  }

  for (const [oldIndex, newIndex] of matches) {
    alignUpTo(oldIndex, newIndex);
    rows.push({ before: oldAt++, after: newAt++, changed: false });
  }
  alignUpTo(before.length, after.length);
  return rows;
}
