/** Splits items into the groups that shared keys connect. Groups and their members keep the order of `items`. */
export function connectedGroups<T>(items: T[], keysOf: (item: T) => string[]): T[][] {
  const parents = items.map((_, index) => index);
  const leaderOf = (member: number): number => {
    let index = member;
    while (parents[index] !== index) {
      const grandparent = parents[parents[index] as number] as number;
      parents[index] = grandparent;
      index = grandparent;
    }
    return index;
  };
  const firstWithKey = new Map<string, number>();
  items.forEach((item, index) => {
    for (const key of keysOf(item)) {
      const first = firstWithKey.get(key);
      if (first === undefined) firstWithKey.set(key, index);
      else parents[leaderOf(index)] = leaderOf(first);
    }
  });
  return [...groupBy(items, (_, index) => leaderOf(index)).values()];
}

export function groupBy<T, K>(items: T[], keyOf: (item: T, index: number) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  items.forEach((item, index) => {
    const key = keyOf(item, index);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  });
  return groups;
}

/** Joins groups into batches of about `size` items, and never splits a group. */
export function batchesOf<T>(groups: T[][], size: number): T[][] {
  const batches: T[][] = [];
  for (const group of groups) {
    const last = batches.at(-1);
    if (last && last.length < size) group.forEach((item) => last.push(item));
    else batches.push([...group]);
  }
  return batches;
}
