import { append } from '../model/collections.js';
import type { Expectation } from '../model/project.js';
import { covers, type ExpectationLine, parseExpectations } from './expectation-lines.js';

export interface ExpectationFile {
  path: string;
  text: string;
  /** Whether every run reads it. Other files are for one platform, flag or build. */
  isGeneral: boolean;
}

const ADVICE: Record<string, string> = {
  Failure: 'It stood for any change in the old text. See whether the new page still fails, and for that reason.',
  Timeout: 'The new page ends differently, and may now fail or pass instead. See whether it still times out.',
  Slow: 'Outside this runner, a slow page needs <meta name="timeout" content="long">.',
};
/** Sets of tags that leave no configuration out. */
const WHOLE_TAG_SETS = [
  ['Debug', 'Release'],
  ['Linux', 'Mac', 'Win'],
];

/** The lines of a tree's expectation files, by the tests that they cover. */
export class Expectations {
  /** By the part of the pattern before any `*`. */
  private readonly lines = new Map<string, ExpectationLine[]>();
  private readonly files: Map<string, { order: number; isGeneral: boolean }>;

  constructor(files: ExpectationFile[]) {
    this.files = new Map(files.map(({ path, isGeneral }, order) => [path, { order, isGeneral }]));
    for (const line of files.flatMap(({ path, text }) => parseExpectations(path, text))) {
      const [start = ''] = line.pattern.split('*');
      append(this.lines, start, line);
    }
  }

  /** `test` is a page's name below the root. */
  of(test: string, hasLongTimeout: () => boolean): { expectations: Expectation[]; neverRun: boolean } {
    const covering = this.covering(test);
    const inForce = covering.filter((line) => !covering.some((other) => isUnconditional(other) && beats(other, line)));
    const neverRun = this.skipsEverywhere(inForce);
    const adviceOn = (line: ExpectationLine): string | undefined => {
      if (!inForce.includes(line) || skips(line)) return undefined;
      const open = line.results.filter(
        (result) => Object.hasOwn(ADVICE, result) && (result !== 'Slow' || !hasLongTimeout()),
      );
      return open.map((result) => ADVICE[result]).join(' ') || undefined;
    };
    const expectations = covering.map((each) => {
      const { file, line, text, tags, results } = each;
      return { file, line, text, tags, results, advice: adviceOn(each) };
    });
    return { expectations, neverRun };
  }

  private covering(test: string): ExpectationLine[] {
    if (this.lines.size === 0) return [];
    const orderOf = ({ file }: ExpectationLine): number => this.files.get(file)?.order ?? 0;
    return Array.from({ length: test.length + 1 }, (_, length) => this.lines.get(test.slice(0, length)) ?? [])
      .flat()
      .filter(({ pattern }) => covers(pattern, test))
      .sort((a, b) => orderOf(a) - orderOf(b) || a.line - b.line);
  }

  private skipsEverywhere(lines: ExpectationLine[]): boolean {
    const isGeneral = ({ file }: ExpectationLine): boolean => this.files.get(file)?.isGeneral ?? false;
    const running = lines.filter((line) => !skips(line));
    const isLifted = (skip: ExpectationLine): boolean =>
      running.some((line) => !isGeneral(line) || beats(line, skip) || (line.isPartial && line.file === skip.file));
    const firm = lines.filter((line) => skips(line) && isGeneral(line) && !line.isPartial && !isLifted(line));
    const skipsAllOf = (set: string[]): boolean =>
      set.every((tag) => firm.some(({ tags }) => tags.includes(tag) && tags.every((each) => set.includes(each))));
    return firm.some(isUnconditional) || WHOLE_TAG_SETS.some(skipsAllOf);
  }
}

function skips({ results }: ExpectationLine): boolean {
  return results.includes('Skip') || results.join() === 'WontFix';
}

function isUnconditional({ tags, isPartial }: ExpectationLine): boolean {
  return tags.length === 0 && !isPartial;
}

/** Within a file, the line that names more of a test wins. A virtual suite's own line is never overruled so. */
function beats(line: ExpectationLine, other: ExpectationLine): boolean {
  return line.file === other.file && !other.isPartial && line.pattern.length > other.pattern.length;
}
