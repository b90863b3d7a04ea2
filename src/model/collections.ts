export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** The value under a key, which is made where there is none. */
export function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => NoInfer<Value>): Value {
  let value = map.get(key);
  if (value === undefined && !map.has(key)) map.set(key, (value = create()));
  return value as Value;
}

/** Adds to a text with gaps, in which no string is empty or follows another. */
export function addPart<Gap extends object>(parts: (string | Gap)[], part: string | Gap): void {
  const last = parts.at(-1);
  if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
  else if (part !== '') parts.push(part);
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item, index: number) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  let index = 0;
  for (const item of items) append(groups, keyOf(item, index++), item);
  return groups;
}

/** The index of the first item of a sorted list that `isBefore` rejects, or else the length of the list. */
export function partitionPoint<Item>(items: readonly Item[], isBefore: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(items[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Splits items into the groups that shared keys connect. Groups and their members keep the order of `items`. */
export function connectedGroups<T>(items: T[], keysOf: (item: T) => unknown[]): T[][] {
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
  const firstWithKey = new Map<unknown, number>();
  items.forEach((item, index) => {
    for (const key of keysOf(item)) {
      const first = firstWithKey.get(key);
      if (first === undefined) firstWithKey.set(key, index);
      else parents[leaderOf(index)] = leaderOf(first);
    }
  });
  return [...groupBy(items, (_, index) => leaderOf(index)).values()];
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
