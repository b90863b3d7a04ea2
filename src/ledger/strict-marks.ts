import type { Pass } from './account.js';
import { Marks } from './marks.js';
import type { Mark } from './pins.js';

// Most pages never get to a helper's `catch (e) { debug(e); }`. So it fails by default, and they need no list to hold that.

/** In a shared helper: makes the marks strict that only an error leads to. */
export const makeMarksStrict: Pass = ({ evidence, control, marks }) => {
  const isStrict = ({ site }: Mark): boolean =>
    site?.kind === 'print' &&
    site.args.length > 0 &&
    evidence.printsOf(site).every(({ guard }) => guard.kind === 'catch') &&
    // A helper that fails unless the code throws expects the exception.
    evidence.printsOf(site).every(({ guard }) => !control.isSure(guard));
  const byNode = new Map([...marks.byNode].map(([node, mark]) => [node, { ...mark, isStrict: isStrict(mark) }]));
  return { marks: new Marks(byNode, marks.needs) };
};

/** In a page: takes the strict marks for failures where none ran, and where such a failure would be seen. */
export const trustStrictMarks: Pass = ({ evidence, control, marks, isWhole, blindness }) => {
  const prints = [...marks.byNode.values()].flatMap(({ site, isStrict }) => (isStrict ? evidence.printsOf(site!) : []));
  const isSeen = isWhole && !blindness.toleratesErrors && !blindness.ignoresRejections;
  return prints.some((print) => !isSeen || evidence.mayHaveRun(print) || control.isSwallowed(print.exceptionEdge))
    ? { expectsErrors: true }
    : { control: control.failingAt(prints) };
};
