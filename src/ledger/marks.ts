import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { withArms, type Site } from '../analyse/site.js';
import type { Print } from '../trace/model.js';
import type { Circumstances } from './account.js';
import type { Mark, Reason } from './pins.js';

/** A mark, and the prints for whose sake it is there. */
export interface Need {
  readonly mark: Mark;
  readonly reason: Reason;
  /** The lines that it vouches for could come at another place in the text, as those of a listener can. */
  readonly isMovable?: boolean;
}

/** The places that add to a tally. */
export class Marks {
  constructor(
    readonly byNode: ReadonlyMap<t.Node, Mark>,
    /** What vouches for each print that needs it. A later pass may have put another mark at the same node. */
    readonly needs: ReadonlyMap<Print, readonly Need[]>,
  ) {}

  /** A helper's marks were made on another analysis of its text, so they are found again by their offsets. */
  static ofHelpers({ sites }: Analysis, marksOfHelper: Circumstances['marksOfHelper']): Marks {
    const byNode = new Map<t.Node, Mark>();
    for (const site of sites.flatMap(withArms)) {
      const { script } = site.fn;
      const mark = marksOfHelper(script)?.find(({ node }) => node.start === site.node.start);
      if (mark) byNode.set(site.node, { ...mark, node: site.node, script, site });
    }
    return new Marks(byNode, new Map());
  }

  of(site: Site): Mark | undefined {
    return this.byNode.get(site.node);
  }
}

/** Collects the marks of one pass. */
export class Marking {
  readonly byNode: Map<t.Node, Mark>;
  private readonly needs: Map<Print, readonly Need[]>;

  constructor(marks: Marks) {
    this.byNode = new Map(marks.byNode);
    this.needs = new Map(marks.needs);
  }

  add(mark: Mark): Mark {
    this.byNode.set(mark.node, mark);
    return mark;
  }

  need(prints: readonly Print[], need: Need): void {
    this.byNode.set(need.mark.node, need.mark);
    for (const print of prints) this.needs.set(print, [...(this.needs.get(print) ?? []), need]);
  }

  get marks(): Marks {
    return new Marks(this.byNode, this.needs);
  }
}
