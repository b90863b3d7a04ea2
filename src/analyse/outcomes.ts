import { renderedText } from '../read/html-text.js';
import { isBoilerplate, keyOf, matches, type Baseline, type BaselineLine, type Pattern } from './baseline.js';
import { isConditional, isInLoop } from './control-flow.js';
import type { Site } from './sites.js';
import { fixedText, templateOf, type Template } from './template.js';

/** The baseline's PASS and FAIL lines that a site may have printed. */
export interface Outcome {
  lines: BaselineLine[];
  /** Those of them that no other site can have printed. */
  ownLines: BaselineLine[];
}

// What follows the checked code in a line of js-test.js.
const AFTER_SUBJECT = / (?=is |should |threw exception|did not |became |failed to |rejected promise|cannot be )/g;

export function patternOf(template: Template, isHtml: boolean): Pattern {
  if (!isHtml && template.length === 1 && typeof template[0] === 'string') return [keyOf(template[0])];
  const text = template.map((part) => (typeof part === 'string' ? part.replaceAll('\ue000', '') : '\ue000')).join('');
  return (isHtml ? renderedText(text) : text).split('\ue000').map(keyOf);
}

/** Matches the verdicts of a baseline to the sites that printed them. */
export class Outcomes {
  private readonly linesBySite = new Map<Site, BaselineLine[]>();
  private readonly claims = new Map<BaselineLine, number>();
  private readonly subjects = new Map<BaselineLine, string>();
  private readonly verdicts: BaselineLine[];
  /** How the computed checks start, of those that have fixed text there. */
  private readonly computedSubjects: Pattern[] = [];

  constructor(sites: Site[], baseline: Baseline | undefined) {
    this.verdicts = baseline?.lines.filter((line) => line.verdict && !isBoilerplate(line)) ?? [];
    const bySubject = new Map<string, Site[]>();
    const computed: Site[] = [];
    for (const site of sites) {
      const isCheck = site.kind === 'check' || site.kind === 'run' || site.kind === 'wait-for';
      const subject = isCheck && site.args[0] ? fixedText(templateOf(site.args[0])) : undefined;
      if (subject !== undefined && !hasOwnMessage(site)) append(bySubject, keyOf(subject), site);
      else if (isCheck || site.kind === 'pass' || site.kind === 'fail' || site.kind === 'verdict') computed.push(site);
    }
    const settled = this.matchFixed(bySubject);
    // A failure keeps every site that could have printed it, which errs on the safe side.
    const open = this.verdicts.filter((line) => !(line.verdict === 'FAIL' ? settled : this.claims).has(line));
    const linesByPattern = new Map<string, BaselineLine[]>();
    for (const site of computed) {
      const patterns = patternsOf(site);
      const key = JSON.stringify(patterns);
      if (!linesByPattern.has(key)) {
        if (site.kind === 'check' && patterns[0]![1][0]) this.computedSubjects.push(patterns[0]![1]);
        linesByPattern.set(
          key,
          open.filter(({ verdict, message }) =>
            patterns.some(([shown, pattern]) => shown === verdict && matches(pattern, message, false)),
          ),
        );
      }
      this.claim(site, linesByPattern.get(key)!);
    }
  }

  of(site: Site): Outcome {
    const lines = this.linesBySite.get(site) ?? [];
    return { lines, ownLines: lines.filter((line) => this.claims.get(line) === 1) };
  }

  /** Whether the baseline shows that the site ran, by a line that no computed check could have printed instead. */
  surelyRan(site: Site): boolean {
    const isFixed = site.kind === 'check' && fixedText(templateOf(site.args[0])) !== undefined;
    return this.of(site).ownLines.some(
      ({ message }) => !isFixed || !this.computedSubjects.some((pattern) => matches(pattern, message, false)),
    );
  }

  isClaimed(line: BaselineLine): boolean {
    return this.claims.has(line);
  }

  /** The checked code with which the line's message starts, where that is fixed text. */
  codeOf(line: BaselineLine): string {
    return this.subjects.get(line) ?? '';
  }

  /** Returns the lines whose site is certain. */
  private matchFixed(bySubject: Map<string, Site[]>): Set<BaselineLine> {
    const linesBySubject = new Map<string, BaselineLine[]>();
    for (const line of this.verdicts) {
      let subject: string | undefined;
      const message = ` ${line.message}`;
      for (let found; (found = AFTER_SUBJECT.exec(message));) {
        const candidate = message.slice(1, found.index);
        if (bySubject.has(candidate)) subject = candidate;
      }
      if (subject === undefined) continue;
      append(linesBySubject, subject, line);
      this.subjects.set(line, subject);
    }
    const settled = new Set<BaselineLine>();
    for (const [subject, lines] of linesBySubject) {
      const sites = bySubject.get(subject)!;
      const printing = sites.filter(({ kind }) => kind !== 'run');
      // Checks that each run once, in order, print one line each, in order.
      const inStep =
        printing.length === lines.length &&
        printing.every(
          ({ node, fn }) => !fn.parent && fn.script.goal === 'classic' && !isInLoop(node) && !isConditional(node),
        );
      (inStep ? printing : sites).forEach((site, index) => this.claim(site, inStep ? [lines[index]!] : lines));
      if (inStep) for (const line of lines) settled.add(line);
    }
    return settled;
  }

  private claim(site: Site, lines: BaselineLine[]): void {
    this.linesBySite.set(site, lines);
    for (const line of lines) this.claims.set(line, (this.claims.get(line) ?? 0) + 1);
  }
}

function hasOwnMessage({ name, args }: Site): boolean {
  return (
    name === 'shouldHaveHadError' ||
    name.startsWith('expect') ||
    args.length > ({ shouldThrow: 2, shouldNotThrow: 1, shouldReject: 1 }[name] ?? Infinity)
  );
}

function patternsOf(site: Site): ['PASS' | 'FAIL', Pattern][] {
  if (site.verdict) return [site.verdict.pass, site.verdict.fail].flatMap(patternsOf);
  const isHtml = site.name === 'debug';
  const pattern = hasOwnMessage(site) ? ['', ''] : patternOf(templateOf(site.args[0]), isHtml);
  if (isHtml) pattern[0] = pattern[0]!.slice(5);
  if (site.kind === 'pass' || site.kind === 'fail')
    return [[site.kind === 'pass' ? 'PASS' : 'FAIL', site.node.type === 'CallExpression' ? pattern : ['', '']]];
  if (site.kind === 'run') return [['FAIL', [...pattern, 'threw exception']]];
  const thrown = site.name.startsWith('shouldThrow');
  return [
    ['PASS', thrown ? [...pattern, 'threw exception'] : pattern],
    ['FAIL', [...pattern, thrown ? 'should throw' : '']],
  ];
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
