import type * as t from '@babel/types';
import { runsAny, statementOf } from '../src/analyse/ast.js';
import type { Binding } from '../src/analyse/scan.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText } from '../src/analyse/template.js';
import type { Draft } from '../src/edit/draft.js';
import { commentText } from '../src/plan/comments.js';
import type { Run } from '../src/plan/runs.js';
import type { Subtest } from '../src/plan/subtests.js';
import { interpolated } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { firstSentence, shownText } from './messages.js';
import { MAX_CONTEXT_LENGTH, MAX_NAME_LENGTH, NameCandidates } from './name-candidates.js';
import { tidy, variablesOf, type Name } from './name-parts.js';

const chooseNames = (draft: Draft): SubtestNames => new SubtestNames(draft);

export function namesOf(draft: Draft): SubtestNames {
  return draft.once(chooseNames);
}

/** Gives each subtest a name that is unique in its page, the same on every run, and made of the page's own words. */
export class SubtestNames {
  private readonly taken = new Set<string>();
  private readonly bySoleSite: Map<Site | undefined, Subtest>;
  private readonly headings = new Set<Site>();
  private readonly numbers = new Map<string, number>();
  private readonly candidates: NameCandidates;
  private readonly names = new Map<Subtest, Name | undefined>();

  constructor(private readonly draft: Draft) {
    const { subtests, lifecycle, sites } = draft.plan;
    const named = subtests.filter(({ wrapper }) => wrapper === 'test');
    this.candidates = new NameCandidates(draft, named);
    this.bySoleSite = new Map(
      named.filter(({ assertions }) => assertions.length === 1).map((one) => [one.assertions[0]!.site, one]),
    );
    // A page's only subtest takes the page's title.
    const isWhole = ({ label, assertions, runs }: Subtest): boolean =>
      !(label && 'heading' in label) &&
      runs.length <= 1 &&
      !runs[0]?.repeats &&
      assertions[0]!.site?.kind !== 'pass' &&
      !assertions.every(({ site }) => this.candidates.isUnreached(site));
    const isAlone = named.length === 1 && lifecycle.form === 'sync' && !sites.some(({ kind }) => kind === 'worker');
    const untitled = isAlone ? named.find(isWhole) : undefined;
    // The page's async_test has the title for its name.
    if (draft.title && lifecycle.form !== 'sync' && !draft.plan.analysis.servesWorker) this.taken.add(draft.title);
    for (const subtest of named) {
      const name = subtest === untitled ? [] : this.choose(subtest);
      const { label, assertions } = subtest;
      const isLabelled =
        label !== undefined && (this.candidates.byLabel.get(label)!.length === 1 || assertions.length > 1);
      this.names.set(subtest, name);
      if (isLabelled && 'heading' in label) this.headings.add(label.heading);
    }
    // testharness.js names a subtest of one line by its code, so a page whose names would only repeat long calls has none.
    const callOf = ({ assertions: [first, another], nodes, fn }: Subtest): string | undefined =>
      first!.call &&
      !first!.call.returnsValue &&
      !another &&
      nodes.length === 1 &&
      statementOf(first!.node) === nodes[0]
        ? sourceOf(fn.script, first!.node)
        : undefined;
    const calls = named.map(callOf);
    const areBare = named.every(
      (subtest, index) =>
        !subtest.label &&
        subtest.runs.length <= 1 &&
        !subtest.runs[0]?.repeats &&
        calls[index]?.includes('\n') === false,
    );
    const repeatsLongCall = (subtest: Subtest, index: number): boolean =>
      calls[index]!.length > MAX_CONTEXT_LENGTH && !this.candidates.cases.get(subtest)?.length;
    if (
      areBare &&
      named.length > 1 &&
      !draft.runsTwice &&
      new Set(calls).size === calls.length &&
      named.some(repeatsLongCall)
    )
      for (const subtest of named) this.names.set(subtest, undefined);
  }

  /** Whether the label becomes the subtest's whole name, word for word. */
  takesOver(subtest: Subtest): boolean {
    const { label } = subtest;
    return (
      label !== undefined && 'comments' in label && this.names.get(subtest)?.join('') === commentText(label.comments)
    );
  }

  /** Whether the message of a `testFailed` is, word for word, the name of the subtest that holds nothing else. */
  saysMessage(site: Site): boolean {
    const subtest = this.bySoleSite.get(site);
    const textOf = (part: Name[number] | t.Node): string =>
      typeof part === 'string' ? part : sourceOf(site.fn.script, 'textIn' in part ? part.node : part);
    const name = subtest && this.names.get(subtest)?.map(textOf).join('');
    return name !== undefined && name === shownText(site).map(textOf).join('');
  }

  /** Whether a name is made with this variable. */
  usesVariable(binding: Binding): boolean {
    const { program } = this.draft.plan.analysis;
    const uses = (part: Name[number]): boolean =>
      typeof part !== 'string' && runsAny(part.node, (node) => program.refAt(node)?.binding === binding);
    return [...this.names.values()].some((name) => name?.some(uses));
  }

  /** What a heading says beyond the name that it has become. Undefined where it has become none. */
  restOf(heading: Site): string | undefined {
    if (!this.headings.has(heading)) return undefined;
    const text = fixedText(shownText(heading)) ?? '';
    return text.slice(firstSentence(text, MAX_NAME_LENGTH).length).trim();
  }

  /** Whether the subtest takes the page's title. */
  isUntitled(subtest: Subtest): boolean {
    return this.names.get(subtest)?.length === 0;
  }

  /** The code of the name. Undefined leaves it to testharness.js, which tells apart subtests that have none. */
  codeFor(subtest: Subtest): t.Node | undefined {
    const name = this.names.get(subtest);
    if (!name?.length) return undefined;
    const parts = name.map((part) => (typeof part === 'string' ? part : part.node));
    return interpolated(this.draft.runsTwice ? [js`self.constructor.name`, ': ', ...parts] : parts);
  }

  private choose(subtest: Subtest): Name | undefined {
    const isOnce = subtest.runs.length <= 1 && !subtest.runs[0]?.repeats;
    const candidates = this.candidates.of(subtest, isOnce);
    for (const name of candidates) if (this.claim(name, subtest.runs)) return name;
    const [plainest] = candidates.slice(-1);
    const variables = isOnce ? [] : variablesOf(subtest, this.draft.plan.analysis.program);
    for (let count = 1; count <= variables.length; count++) {
      const suffixes = count === 1 ? variables.map((variable) => [variable]) : [variables.slice(0, count)];
      for (const suffix of suffixes) {
        const name = tidy([
          ...candidates[0]!,
          ' for ',
          ...suffix.flatMap((variable, index) => [index > 0 ? ', ' : '', `${variable.label} = `, variable]),
        ]);
        if (this.claim(name, subtest.runs)) return name;
      }
    }
    if (!isOnce) return undefined;
    const text = plainest!.join('');
    for (;;) {
      this.numbers.set(text, (this.numbers.get(text) ?? 1) + 1);
      const name = [`${text} (${this.numbers.get(text)})`];
      if (this.claim(name, subtest.runs)) return name;
    }
  }

  /** Takes the names that the runs would get, if each is new. */
  private claim(name: Name, runs: Run[]): boolean {
    const counts = name.some((part) => typeof part !== 'string' && part.isCounter);
    const texts = (runs.length > 0 ? runs : [undefined]).map((run) =>
      run?.repeats && (!counts || repeatsBeyondItsLoop(run))
        ? undefined
        : name.reduce<string | undefined>((text, part) => {
            const piece = typeof part === 'string' ? part : run && part.textIn(run);
            return text === undefined || piece === undefined ? undefined : text + piece;
          }, ''),
    );
    if (name.length === 0 || new Set(texts).size < texts.length || texts.some((text) => !text || this.taken.has(text)))
      return false;
    for (const text of texts) this.taken.add(text!);
    return true;
  }
}

/** Whether the innermost loop around a run itself runs any number of times, so that its counter starts again. */
function repeatsBeyondItsLoop({ frame }: Run): boolean {
  if (!frame) return false;
  const { guard, node, task } = frame;
  return task.repeats || (guard.node === node ? guard.parent! : guard).repeats;
}
