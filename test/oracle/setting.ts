/** At once, in a microtask, or after so many milliseconds. */
export type Timing = 'now' | 'microtask' | number;

export interface Item {
  name: string;
  size: number;
  enabled: boolean;
  /** No page reads it. */
  id?: number;
}

export interface Signal {
  type: string;
  item: Item;
  when: Timing;
}

type Outcome = { returns: unknown } | { throws: string };

/** What one member of the fake `browser` is and does. */
export type Behaviour =
  /** A property. */
  | { value: unknown }
  /** A method, with the outcome of each call. The last one repeats. */
  | { outcomes: Outcome[] }
  /** An event target, whose `start()` fires these. */
  | { fires: Signal[] }
  /** A method that takes two callbacks, and calls the second for a signal of type `error`. */
  | { callsBack: Signal[] }
  /** A method whose promise the first signal settles. One of type `error` rejects it. */
  | { settles: Signal[] }
  /** An object whose `state` takes each signal's type, once `start()` has been called. */
  | { becomes: Signal[] };

export type Setting = Record<string, Behaviour>;

/** How a member behaves when the baseline is recorded, and then each other way that it may behave. */
export type Variants = [Behaviour, ...Behaviour[]];

export const itemsOf = (count: number): Item[] =>
  ['one', 'two', 'three', 'four'].slice(0, count).map((name, index) => ({ name, size: 3, enabled: index !== 1 }));

const ITEM_CHANGES: Partial<Item>[] = [{ name: 'other' }, { size: 4 }, { enabled: false }, { id: 1 }];

/** The list itself, then shorter, longer, reordered, and with each change to its first entry. */
function listVariants<T>(list: T[], extras: T[], changes: ((entry: T) => T)[]): T[][] {
  const [first, ...rest] = list;
  const changed = first === undefined ? [] : changes.map((change) => [change(first), ...rest]);
  const all = [
    list,
    [],
    list.slice(0, -1),
    rest,
    list.toReversed(),
    ...extras.map((one) => [...list, one]),
    ...changed,
  ];
  return [...new Map(all.map((variant) => [JSON.stringify(variant), variant])).values()];
}

export const itemVariants = (count: number): Item[][] =>
  listVariants(
    itemsOf(count),
    itemsOf(count + 1).slice(-1),
    ITEM_CHANGES.map((change) => (item: Item) => ({ ...item, ...change })),
  );

/** `types` are all that the source has, and `timings` the other times at which its first signal may come. */
export function signalVariants(recorded: string[], when: Timing, types: string[], timings: Timing[]): Signal[][] {
  const items = itemsOf(recorded.length);
  const changes: ((signal: Signal) => Partial<Signal>)[] = [
    ...types.map((type) => () => ({ type })),
    ...timings.map((timing) => () => ({ when: timing })),
    ...ITEM_CHANGES.map((change) => (signal: Signal) => ({ item: { ...signal.item, ...change } })),
  ];
  return listVariants(
    recorded.map((type, index) => ({ type, when, item: items[index] })),
    types.map((type) => ({ type, when, item: itemsOf(1)[0] })),
    changes.map((change) => (signal: Signal) => ({ ...signal, ...change(signal) })),
  );
}

/** A method that always has the first outcome, or another one: always, only at first, or only later. */
export function methodVariants(recorded: Outcome, ...others: Outcome[]): Variants {
  const sequences = others.flatMap((other) => [[other], [other, recorded], [recorded, other]]);
  return [{ outcomes: [recorded] }, ...sequences.map((outcomes) => ({ outcomes }))];
}

/** Whether something that came inside the page's own call, in the recorded setting, comes after it with this change. */
export function defersSignal(recorded: Setting, change: Setting): boolean {
  const timingsOf = (behaviour: Behaviour): Timing[] =>
    'fires' in behaviour || 'callsBack' in behaviour ? Object.values(behaviour)[0].map(({ when }: Signal) => when) : [];
  return Object.entries(change).some(
    ([name, behaviour]) =>
      timingsOf(recorded[name]).includes('now') && timingsOf(behaviour).some((when) => when !== 'now'),
  );
}

/** The recorded setting, and the changes to try on it: each of one member, and some of two at once. */
export function settingsOf(members: Record<string, Variants>): { recorded: Setting; changes: Setting[] } {
  const entries = Object.entries(members);
  const singles = entries.flatMap(([name, [, ...others]]) => others.map((other) => ({ [name]: other })));
  const pairs = singles.slice(0, singles.length / 4).map((one, index) => ({ ...one, ...singles.at(-1 - 2 * index) }));
  return {
    recorded: Object.fromEntries(entries.map(([name, [first]]) => [name, first])),
    changes: [...singles, ...pairs],
  };
}
