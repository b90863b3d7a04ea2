import fc from 'fast-check';

/** The choices behind one piece of a program, and behind the lists of pieces inside it. Any tree gives a program. */
export interface Choices {
  kind: string;
  picks: number[];
  lists: Choices[][];
}

/** Reads choices in order. Where there is none yet, it draws one, or without `random` takes the simplest. */
export class Chooser {
  #picksRead = 0;
  #listsRead = 0;

  constructor(
    private choices: Choices,
    private random?: fc.Random,
  ) {}

  /** The simplest option goes first. */
  pick<T>(...options: T[]): T {
    const index = this.#picksRead++;
    if (this.random) this.choices.picks[index] = this.random.nextInt(0, options.length - 1);
    return options[(this.choices.picks[index] ?? 0) % options.length];
  }

  /** From one to `most` pieces, or none after shrinking. */
  list(kind: string, most: number): Chooser[] {
    const index = this.#listsRead++;
    if (this.random)
      this.choices.lists[index] = Array.from({ length: this.random.nextInt(1, most) }, () => noChoices(kind));
    return (this.choices.lists[index] ?? []).map((choices) => new Chooser(choices, this.random));
  }

  /** About `count` of the options. While shrinking it is all of them, so that the one that mattered stays. */
  some<T>(options: T[], count: number): T[] {
    return options.filter(() => !this.random || this.random.nextInt(1, options.length) <= count);
  }
}

const noChoices = (kind: string): Choices => ({ kind, picks: [], lists: [] });

/** The tree with one piece removed, one piece replaced by those inside it, or one pick made the simplest. */
function* simplifications(choices: Choices): Generator<Choices> {
  for (const [index, list] of choices.lists.entries()) {
    for (const [place, piece] of list.entries()) {
      const replacedBy = (...pieces: Choices[]) => ({
        ...choices,
        lists: choices.lists.with(index, list.toSpliced(place, 1, ...pieces)),
      });
      yield replacedBy();
      for (const inner of piece.lists) if (inner[0]?.kind === piece.kind) yield replacedBy(...inner);
      for (const simpler of simplifications(piece)) yield replacedBy(simpler);
    }
  }
  for (const [index, pick] of choices.picks.entries())
    if (pick > 0) yield { ...choices, picks: choices.picks.with(index, 0) };
}

/** What `write` makes of random choices. fast-check's own combinators cannot shrink a statement to its body. */
export class Written<T> extends fc.Arbitrary<T> {
  constructor(private write: (chooser: Chooser) => T) {
    super();
  }

  generate(random: fc.Random) {
    const choices = noChoices('program');
    return new fc.Value(this.write(new Chooser(choices, random)), choices);
  }

  canShrinkWithoutContext() {
    return false;
  }

  shrink(_: T, choices: unknown) {
    return fc
      .stream(simplifications(choices as Choices))
      .map((simpler) => new fc.Value(this.write(new Chooser(simpler)), simpler));
  }
}
