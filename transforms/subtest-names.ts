import type * as t from '@babel/types';
import { hasSideEffects, statementOf, stringValue } from '../src/analyse/ast.js';
import { writesTo } from '../src/analyse/program.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/sites.js';
import { templateOf, type Template } from '../src/analyse/template.js';
import type { Assertion } from '../src/plan/assertions.js';
import { commentText } from '../src/plan/comments.js';
import type { Label, Subtest } from '../src/plan/subtests.js';
import type { Draft } from '../src/edit/draft.js';
import { shorten } from './description.js';
import { shownText } from './messages.js';
import { newMemberName } from './renames.js';

type Name = (string | { code: string })[];

const MAX_NAME_LENGTH = 120;
const MAX_PREFIX_LENGTH = 60;
const MAX_LIST_LENGTH = 70;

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
      if (subtest.label)
        void (this.byLabel.get(subtest.label)?.push(subtest) ?? this.byLabel.set(subtest.label, [subtest]));
    }
  }

  /** Whether the label becomes the subtest's whole name, word for word. */
  takesOver({ label }: Subtest): boolean {
    return (
      label !== undefined &&
      this.byLabel.get(label)!.length === 1 &&
      (!('comments' in label) || commentText(label.comments).length <= MAX_NAME_LENGTH)
    );
  }

  /** The code of the name. Undefined leaves it to testharness.js, which takes the title. */
  codeFor(subtest: Subtest): string | undefined {
    const { draft } = this;
    const { analysis, subtests, lifecycle, hasFinalChecks } = draft.plan;
    const { fn, nodes, assertions } = subtest;
    const once = analysis.calls.runsOnce(nodes[0]!, fn) && !(fn.parent && !analysis.calls.isReachable(fn));
    const isWholePage =
      subtests.length === 1 &&
      lifecycle.form === 'sync' &&
      !hasFinalChecks &&
      draft.title &&
      !analysis.sites.some(({ kind }) => kind === 'worker');
    if (isWholePage && once && !subtest.label && !fn.script.helper && assertions[0]!.site?.kind !== 'pass')
      return undefined;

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
    const labelled = label
      ? tidy('heading' in label ? this.printed(label.heading) : [commentText(label.comments)], MAX_NAME_LENGTH)
      : [];
    const siblings = label ? this.byLabel.get(label)! : [];
    if (labelled.length > 0 && (siblings.length === 1 || (siblings[0] === subtest && assertions.length > 1)))
      return labelled;
    const own = tidy(
      assertions.length === 1 ? this.describe(assertions[0]!, subtest) : this.listSubjects(subtest),
      MAX_NAME_LENGTH,
    );
    const prefix =
      label && ('heading' in label || labelled.join('').length <= MAX_PREFIX_LENGTH)
        ? tidy(labelled, label && 'heading' in label ? MAX_NAME_LENGTH : MAX_PREFIX_LENGTH)
        : [];
    const last = prefix.at(-1);
    if (typeof last === 'string') prefix[prefix.length - 1] = last.replace(/(?<!\.)[.!]$/, '');
    const name = prefix.length > 0 && own.length > 0 ? [...prefix, ': ', ...own] : [...prefix, ...own];
    return name.length > 0 ? name : [this.draft.title ? shorten(this.draft.title, MAX_PREFIX_LENGTH) : 'Check'];
  }

  private listSubjects(subtest: Subtest): Name {
    const seen = new Set<string>();
    let listed = '';
    for (const assertion of subtest.assertions.slice(0, 20)) {
      const name = tidy(this.subjectOf(assertion, subtest), MAX_NAME_LENGTH);
      if (listed === '' && name.some((part) => typeof part !== 'string')) return [...name, ', ...'];
      const text = name.map((part) => (typeof part === 'string' ? part : `{${part.code}}`)).join('');
      if (text === '' || seen.size === seen.add(text).size) continue;
      if (listed !== '' && listed.length + text.length >= MAX_LIST_LENGTH) return [`${listed}, ...`];
      listed = listed === '' ? shorten(text, MAX_LIST_LENGTH) : `${listed}, ${text}`;
    }
    return [listed];
  }

  private describe(assertion: Assertion, subtest: Subtest): Name {
    const subject = this.subjectOf(assertion, subtest);
    const { site } = assertion;
    if (!site || (site.kind !== 'check' && site.kind !== 'run') || site.name.startsWith('expect')) return subject;
    if (site.name === 'shouldHaveHadError') return ['An error was reported'];
    const verb =
      VERBS[site.name] ??
      site.name.replace(/^should(Not)?Be/, 'is$1').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    const expected =
      site.name.startsWith('shouldThrow') || /^shouldBe(True|False|NaN|Null|Zero)/.test(site.name)
        ? undefined
        : site.args[1];
    const text = expected?.type === 'NumericLiteral' ? String(expected.value) : stringValue(expected);
    if (expected && (text === undefined || text.length > 50)) return subject;
    return [...subject, ` ${verb}`, text === undefined ? '' : site.name.endsWith('String') ? ` "${text}"` : ` ${text}`];
  }

  private subjectOf({ site, node, fn }: Assertion, subtest: Subtest): Name {
    const script = this.draft.of(fn.script);
    if (!site) {
      const { callee, arguments: args } = node as t.CallExpression;
      const isInline = (part: t.Node): boolean => part.type.includes('Function');
      return [isInline(callee) ? '' : args.some(isInline) ? script.text(callee) : script.text(node)];
    }
    if (site.kind === 'check' || site.kind === 'run') {
      const [first] = site.args;
      if (site.name.startsWith('expect')) return this.fill(site, templateOf(site.args[1] ?? first), subtest);
      const isString = first && /^(inline|eval)/.test(this.draft.plan.inlinings.get(first)?.how ?? '');
      return isString ? this.fill(site, templateOf(first), subtest) : [first ? sourceOf(fn.script, first) : ''];
    }
    const shown = this.fill(site, shownText(site.verdict?.pass ?? site), subtest);
    const name = shown.map((part, index) =>
      index === 0 && typeof part === 'string' ? part.replace(/^(PASS|FAIL)\w*\W*/, '') : part,
    );
    const saysLittle = name.every((part) => typeof part === 'string' && !/[A-Za-z]{3}/.test(part));
    return saysLittle && site.verdict
      ? [
          [site.verdict.test]
            .flat()
            .map((test) => script.text(test))
            .join(' '),
        ]
      : name;
  }

  private printed(heading: Site): Name {
    const { values } = this.draft.plan.analysis;
    const name = shownText(heading).flatMap((part): Name => {
      if (typeof part === 'string') return [part];
      return hasSideEffects(part) || !values.isConstant(part)
        ? []
        : [{ code: this.draft.of(heading.fn.script).text(part) }];
    });
    return name.map((part, index) =>
      index === 0 && typeof part === 'string' ? part.replace(/^[\s)=*#-]+/, '') : part,
    );
  }

  /** Fills the gaps of a message or of checked code: with their text, their value at run time, or a placeholder. */
  private fill(site: Site, template: Template, subtest: Subtest): Name {
    const {
      analysis: { calls, values },
      renames,
    } = this.draft.plan;
    const isCode = site.kind === 'check' || site.kind === 'run';
    const repeats = !calls.runsOnce(subtest.nodes[0]!, site.fn);
    return template.map((part, index) => {
      if (typeof part === 'string')
        return isCode && renames.globals.size > 0
          ? part.replace(/(?<![\w$.'"])[\w$]+/g, (name) => newMemberName(this.draft, name) ?? name)
          : part;
      const [only, another] = values.textsOf(part) ?? [];
      if (only !== undefined && another === undefined) return only;
      if (repeats && this.isKnownBefore(part, site, subtest)) return { code: this.draft.of(site.fn.script).text(part) };
      const source = sourceOf(site.fn.script, part);
      return isCode && template.length === 1 ? source : !isCode && index === template.length - 1 ? '' : `{${source}}`;
    });
  }

  // A name is built before its subtest runs, and building it must not throw where the old test did not.
  private isKnownBefore(gap: t.Node, site: Site, { nodes }: Subtest): boolean {
    const isAlone = nodes.length === 1 && (nodes[0] === site.node || nodes[0] === statementOf(site.node));
    if (isAlone && !site.verdict) return !hasSideEffects(gap);
    const binding = gap.type === 'Identifier' ? this.draft.plan.analysis.program.refAt(gap)?.binding : undefined;
    const writes = binding ? writesTo(binding) : [];
    return (
      writes.length > 0 &&
      !writes.some(
        ({ node, scope }) =>
          scope.fn.script === site.fn.script && node.start! >= nodes[0]!.start! && node.end! <= nodes.at(-1)!.end!,
      )
    );
  }
}

function tidy(name: Name, limit: number): Name {
  const merged: Name = [];
  for (const part of name) {
    if (typeof part === 'string' && typeof merged.at(-1) === 'string') merged[merged.length - 1] += part;
    else merged.push(part);
  }
  return merged
    .map((part, index) => {
      if (typeof part !== 'string') return part;
      const text = /[^ -~]| {2}/.test(part) ? part.replace(/[\s\ufdea-\ufdec]+/g, ' ') : part;
      const trimmed =
        index === merged.length - 1 && /[\s:=*-]/.test(text.slice(-1))
          ? text.replace(/[\s:]+$| [=*-]{2,}\s*$/, '')
          : text;
      return shorten(index === 0 ? trimmed.trimStart() : trimmed, limit);
    })
    .filter((part) => part !== '');
}
