import type * as t from '@babel/types';
import { hasSideEffects, stringValue } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/sites.js';
import { templateOf, type Template } from '../src/analyse/template.js';
import type { Assertion } from '../src/plan/assertions.js';
import { commentText } from '../src/plan/comments.js';
import type { Label, Subtest } from '../src/plan/subtests.js';
import { collapseSpaces } from '../src/read/html-text.js';
import type { Draft } from '../src/rewrite/draft.js';
import { shorten } from './description.js';
import { shownText } from './messages.js';

type Name = (string | { code: string })[];

const MAX_NAME_LENGTH = 120;
const MAX_PREFIX_LENGTH = 60;

/** How the name of a check goes on after its subject. Those that are missing derive from the function's name. */
const VERBS: Record<string, string> = {
  shouldBe: 'is',
  shouldBeEqualToString: 'is',
  shouldBeEqualToNumber: 'is',
  shouldEvaluateTo: 'is',
  shouldNotBe: 'is not',
  shouldThrow: 'throws',
  shouldThrowErrorName: 'throws',
  shouldNotThrow: 'does not throw',
  shouldBeNaN: 'is NaN',
  evalAndLog: 'does not throw',
};

/** Gives each subtest a name that is unique in its page, and the same on every run. */
export class SubtestNames {
  private readonly counts = new Map<string, number>();
  private readonly byLabel = new Map<Label, Subtest[]>();

  constructor(private readonly draft: Draft) {
    if (draft.title) this.counts.set(draft.title, 1);
    for (const subtest of draft.plan.subtests) {
      if (subtest.label) void (this.byLabel.get(subtest.label)?.push(subtest) ?? this.byLabel.set(subtest.label, [subtest]));
    }
  }

  /** Whether the label becomes the subtest's whole name, word for word. */
  takesOver({ label }: Subtest): boolean {
    return label !== undefined && this.byLabel.get(label)!.length === 1 && (!('comments' in label) || commentText(label.comments).length <= MAX_NAME_LENGTH);
  }

  /** The code of the name. Undefined leaves it to testharness.js, which takes the title. */
  codeFor(subtest: Subtest): string | undefined {
    const { draft } = this;
    const { analysis, subtests, lifecycle, hasFinalChecks } = draft.plan;
    const { fn, nodes, assertions } = subtest;
    const once = analysis.calls.runsOnce(nodes[0]!, fn) && !(fn.parent && !analysis.calls.isReachable(fn));
    const isWholePage = subtests.length === 1 && lifecycle.form === 'sync' && !hasFinalChecks && draft.title && !analysis.sites.some(({ kind }) => kind === 'worker');
    if (isWholePage && once && !subtest.label && !fn.script.helper && assertions[0]!.site?.kind !== 'pass') return undefined;

    const name = this.nameOf(subtest);
    const { style } = draft.of(fn.script);
    const realm = draft.runsTwice ? [{ code: 'self.constructor.name' }, ': '] : [];
    if (!once || name.some((part) => typeof part !== 'string')) {
      const host = assertions[0]!.site?.host ?? '';
      return style.template([...realm, { code: `++${host}${draft.need('subtestCount')}` }, ': ', ...name]);
    }
    const text = this.unique(name.join(''));
    return draft.runsTwice ? style.template([...realm, text]) : style.quote(text);
  }

  unique(text: string): string {
    const count = (this.counts.get(text) ?? 0) + 1;
    this.counts.set(text, count);
    return count === 1 ? text : this.unique(`${text} (${count})`);
  }

  private nameOf(subtest: Subtest): Name {
    const { label, assertions } = subtest;
    const labelled = label ? tidy('heading' in label ? this.printed(label.heading) : [commentText(label.comments)], MAX_NAME_LENGTH) : [];
    const siblings = label ? this.byLabel.get(label)! : [];
    if (labelled.length > 0 && (siblings.length === 1 || (siblings[0] === subtest && assertions.length > 1))) return labelled;
    const own = tidy(assertions.length === 1 ? this.describe(assertions[0]!) : this.listSubjects(assertions), MAX_NAME_LENGTH);
    const prefix = label && ('heading' in label || labelled.join('').length <= MAX_PREFIX_LENGTH) ? tidy(labelled, label && 'heading' in label ? MAX_NAME_LENGTH : MAX_PREFIX_LENGTH) : [];
    const last = prefix.at(-1);
    if (typeof last === 'string') prefix[prefix.length - 1] = last.replace(/(?<!\.)\.$/, '');
    const name = prefix.length > 0 && own.length > 0 ? [...prefix, ': ', ...own] : [...prefix, ...own];
    return name.length > 0 ? name : [this.draft.title ? shorten(this.draft.title, MAX_PREFIX_LENGTH) : 'Check'];
  }

  private listSubjects(assertions: Assertion[]): Name {
    const subjects = new Set<string>();
    for (const assertion of assertions.slice(0, 20)) subjects.add(collapseSpaces(this.subjectOf(assertion, false).join('')));
    subjects.delete('');
    const [first = '', ...others] = subjects;
    let listed = shorten(first, 70);
    while (others.length > 0 && listed.length + others[0]!.length < 70) listed += `, ${others.shift()}`;
    return [others.length > 0 ? `${listed}, ...` : listed];
  }

  private describe(assertion: Assertion): Name {
    const subject = this.subjectOf(assertion, !this.draft.plan.analysis.calls.runsOnce(assertion.node, assertion.fn) && this.isOwnSubtest(assertion));
    const { site } = assertion;
    if (!site || (site.kind !== 'check' && site.kind !== 'run') || site.name.startsWith('expect')) return subject;
    if (site.name === 'shouldHaveHadError') return ['An error was reported'];
    const verb = VERBS[site.name] ?? site.name.replace(/^should(Not)?Be/, 'is$1').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const expected = site.name.startsWith('shouldThrow') || /^shouldBe(True|False|NaN|Null|Zero)/.test(site.name) ? undefined : site.args[1];
    const text = expected?.type === 'NumericLiteral' ? String(expected.value) : stringValue(expected);
    if (expected && (text === undefined || text.length > 50)) return subject;
    return [...subject, ` ${verb}`, text === undefined ? '' : site.name.endsWith('String') ? ` "${text}"` : ` ${text}`];
  }

  // A name is built before its subtest runs, so it can use only variables that are declared outside it.
  private isOwnSubtest({ node }: Assertion): boolean {
    this.soleNodes ??= new Set(this.draft.plan.subtests.flatMap(({ nodes: [only, another] }) => (another ? [] : [only!.type === 'ExpressionStatement' ? only!.expression : only!])));
    return this.soleNodes.has(node);
  }

  private soleNodes?: Set<t.Node>;

  private subjectOf({ site, node, fn }: Assertion, mayCompute: boolean): Name {
    const script = this.draft.of(fn.script);
    if (!site) {
      const { callee, arguments: args } = node as t.CallExpression;
      const isInline = (part: t.Node): boolean => part.type.includes('Function');
      return [isInline(callee) ? '' : args.some(isInline) ? script.text(callee) : script.text(node)];
    }
    if (site.kind === 'verdict') {
      const shown = this.fill(site, shownText(site.verdict!.pass), mayCompute && 'names');
      return /[A-Za-z]{3}/.test(shown.join('').replace(/^\W*PASS\w*/, '')) ? shown : [script.text(site.verdict!.test)];
    }
    if (site.kind === 'check' || site.kind === 'run') {
      const [first] = site.args;
      const isString = first && /^(inline|eval)/.test(this.draft.plan.inlinings.get(first)?.how ?? '');
      return this.fill(site, site.name.startsWith('expect') ? templateOf(site.args[1] ?? first) : templateOf(first), mayCompute && isString && 'pure');
    }
    return this.fill(site, shownText(site), mayCompute && 'names').map((part, index) => (index === 0 && typeof part === 'string' ? part.replace(/^(PASS|FAIL)\w*\W*/, '') : part));
  }

  private printed(heading: Site): Name {
    const { values } = this.draft.plan.analysis;
    const name = shownText(heading).flatMap((part): Name => {
      if (typeof part === 'string') return [part];
      return hasSideEffects(part) || !values.isConstant(part) ? [] : [{ code: this.draft.of(heading.fn.script).text(part) }];
    });
    return name.map((part, index) => (index === 0 && typeof part === 'string' ? part.replace(/^[\s)=*#-]+/, '') : part));
  }

  private fill({ fn }: Site, template: Template, computes: 'names' | 'pure' | false | undefined): Name {
    const script = this.draft.of(fn.script);
    return template.map((part) => {
      if (typeof part === 'string') return part;
      const isSafe = computes === 'pure' ? !hasSideEffects(part) : computes === 'names' && part.type === 'Identifier' && this.draft.plan.analysis.values.isAlways(part, 'string', 'number');
      return isSafe ? { code: script.text(part) } : script.source.slice(part.start!, part.end!);
    });
  }
}

function tidy(name: Name, limit: number): Name {
  const merged: Name = [];
  for (const part of name) {
    if (typeof part === 'string' && typeof merged.at(-1) === 'string') merged[merged.length - 1] += part;
    else merged.push(part);
  }
  return merged.map((part, index) => {
    if (typeof part !== 'string') return part;
    const text = part.replace(/[\s\ufdea-\ufdec]+/g, ' ');
    const trimmed = index === merged.length - 1 ? text.replace(/[\s:]+$| [=*-]{2,}\s*$/, '') : text;
    return shorten(index === 0 ? trimmed.trimStart() : trimmed, limit);
  }).filter((part) => part !== '');
}
