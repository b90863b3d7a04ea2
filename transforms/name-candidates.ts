import type * as t from '@babel/types';
import { hasSideEffects, isFunction, lastName, runsAny, statementOf, stringValue } from '../src/analyse/ast.js';
import { anyAncestor, siblingOf } from '../src/analyse/control-flow.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText, templateOf, type Template } from '../src/analyse/template.js';
import type { Draft } from '../src/edit/draft.js';
import { checkNamed } from '../src/harness/functions.js';
import { groupBy } from '../src/model/collections.js';
import type { Assertion } from '../src/plan/assertions.js';
import { commentText } from '../src/plan/comments.js';
import type { Run } from '../src/plan/runs.js';
import type { Label, Subtest } from '../src/plan/subtests.js';
import type { Value } from '../src/trace/model.js';
import { stackOf } from '../src/trace/paths.js';
import { partsOf } from './conditions.js';
import { firstSentence, SAYS_NOTHING, shownText } from './messages.js';
import { isKnownBefore, tidy, variablesOf, type Name, type Variable } from './name-parts.js';

export const MAX_NAME_LENGTH = 120;
export const MAX_CONTEXT_LENGTH = 70;
/** A longer call does not fit on one line together with a name that repeats it. */
const MAX_CALL_LENGTH = 48;
const UNFINISHED = /(\W+(at|to|of|for|with|in|is|was|be|got|but|and|expected|actual))*\W*$/i;

/** The names that a subtest could have, made of the page's own words: its heading, its case, its set-up, its code. */
export class NameCandidates {
  /** The subtests under each label. */
  readonly byLabel: Map<Label | undefined, Subtest[]>;
  /** The short names of long calls. */
  readonly cases = new Map<Subtest, Name>();
  private readonly sitesByStatement: Map<t.Node | undefined, Site>;

  constructor(
    private readonly draft: Draft,
    named: Subtest[],
  ) {
    const { sites } = draft.plan;
    this.byLabel = groupBy(named, ({ label }) => label);
    this.sitesByStatement = new Map(sites.map((site) => [statementOf(site.node), site]));
    // Where two calls would get the same short name, neither does.
    for (const alike of groupBy(named, ({ assertions }) => this.caseOf(assertions[0]!).join('')).values())
      if (alike.length === 1) this.cases.set(alike[0]!, this.caseOf(alike[0]!.assertions[0]!));
  }

  /** From the best to the most specific. */
  of(subtest: Subtest, isOnce: boolean): Name[] {
    const { label, assertions, fn } = subtest;
    const labelled = label
      ? tidy(
          'heading' in label
            ? this.printed(label.heading, subtest, isOnce)
            : [firstSentence(commentText(label.comments), MAX_NAME_LENGTH)].filter(
                ({ length }) => length <= MAX_NAME_LENGTH,
              ),
        )
      : [];
    const siblings = this.byLabel.get(label)!;
    const checked = tidy(
      this.describe(
        assertions.find(({ pin, site }) => !pin && !this.isUnreached(site)) ?? assertions[0]!,
        subtest,
        isOnce,
      ),
    );
    const setUp = this.setUpOf(subtest);
    const isGroup = assertions.length > 1;
    const topic = isGroup && isOnce ? (setUp?.isOwn ? setUp.text : this.commonSubject(subtest)) : undefined;
    const owner = fn.parent && 'id' in fn.node && fn.node.id ? (fn.node.id as t.Identifier).name : undefined;
    const prefix =
      labelled.join('').length <= MAX_CONTEXT_LENGTH
        ? labelled.map((part, index) =>
            index === labelled.length - 1 && typeof part === 'string' ? part.replace(/(?<!\.)[.!]$/, '') : part,
          )
        : [];
    const under = (name: Name): Name =>
      prefix.length > 0 && name.length > 0 ? tidy([...prefix, ': ', ...name]) : name;
    const candidates = [
      siblings.length === 1 || (siblings[0] === subtest && isGroup) ? labelled : [],
      under(isOnce && !isGroup ? (this.cases.get(subtest) ?? []) : []),
      this.openingName(subtest),
      under(topic ? [topic] : []),
      isGroup ? [] : checked,
      under(checked),
      under(owner && checked.length > 0 ? tidy([`${owner}: `, ...checked]) : []),
      under(setUp && checked.length > 0 && !assertions[0]!.call ? tidy([...checked, ` after ${setUp.text}`]) : []),
    ].filter((name) => name.length > 0);
    return candidates.length > 0 ? candidates : [[owner ?? 'The page gets this far']];
  }

  /** For a call that is too long to be a name, the words among its arguments: `check(box, 10, "Without a border")`. */
  private caseOf({ node, call, fn }: Assertion): Name {
    if (!call || node.type !== 'CallExpression') return [];
    const texts = node.arguments.flatMap((argument) => stringValue(argument) ?? []);
    const sentence = texts.findLast((text) => /^[A-Za-z][a-z]*( [\w.,'()-]+){2,}$/.test(text));
    if (sentence) return tidy([firstSentence(sentence, MAX_NAME_LENGTH)]);
    const [first] = node.arguments;
    const subject = first && sourceOf(fn.script, first);
    const isLong = node.end! - node.start! > MAX_CALL_LENGTH;
    return isLong && subject && subject.length <= MAX_CONTEXT_LENGTH && !isFunction(first)
      ? tidy([`${lastName(node.callee) ?? 'Check'}: ${stringValue(first) ?? subject}`])
      : [];
  }

  /** The name for the checks that a page makes before its first heading. */
  private openingName(subtest: Subtest): Name {
    const { plan, title } = this.draft;
    const [first, second] = plan.subtests;
    const { label, assertions, nodes, fn } = subtest;
    if (subtest !== first || label || !second?.label || plan.analysis.servesWorker) return [];
    const onlyReads = ({ site }: Assertion): boolean =>
      site?.kind === 'check' &&
      !/Throw/.test(site.name) &&
      !/\w\([^)]*,|[^=!<>]=[^=]/.test(sourceOf(fn.script, site.args[0] ?? site.node));
    if (nodes.length === assertions.length && assertions.every(onlyReads)) return ['Initial state'];
    // A subtest without a name takes the title too, and no two may have the same.
    const areAllNamed =
      plan.lifecycle.form === 'sync' &&
      plan.helpers.size === 0 &&
      plan.subtests.every(({ runs }) => runs.length <= 1 && !runs[0]?.repeats);
    return areAllNamed && title && title.length <= MAX_NAME_LENGTH && assertions.length > 1 ? [title] : [];
  }

  /** The last thing that is done before the subtest's first check. */
  private setUpOf({ assertions, fn, nodes }: Subtest): { text: string; isOwn: boolean } | undefined {
    let statement: t.Node | undefined = statementOf(assertions[0]!.node);
    // It is another subtest's too, if a check comes between.
    let isOwn = true;
    for (let steps = 0; statement && steps < 12; steps++) {
      statement = siblingOf(statement, -1);
      const site = this.sitesByStatement.get(statement);
      if (statement && this.draft.plan.wrapped.has(statement) && statement.start! < nodes[0]!.start!) isOwn = false;
      if (statement?.type !== 'ExpressionStatement' || (site && site.kind !== 'run')) continue;
      const text = (site ? fixedText(templateOf(site.args[0])) : sourceOf(fn.script, statement.expression))?.replace(
        /;\s*$/,
        '',
      );
      return text && text.length <= MAX_CONTEXT_LENGTH && !text.includes('\n') ? { text, isOwn } : undefined;
    }
    return undefined;
  }

  /** What all the checks of a subtest are about, such as `range` for `range.collapsed` and `range.endOffset`. */
  private commonSubject({ assertions }: Subtest): string | undefined {
    const paths = assertions
      .filter(({ pin }) => !pin)
      .map(
        ({ site }) =>
          (site?.kind === 'check'
            ? /^(typeof |new )?([\w$]+(\.[\w$]+(?![\w$(]))*)/.exec(stringValue(site.args[0]) ?? '')?.[2]?.split('.')
            : undefined) ?? [],
      );
    const shared = paths[0]?.findIndex((word, index) => paths.some((path) => path[index] !== word));
    const text = paths[0]?.slice(0, shared === -1 ? undefined : shared).join('.');
    return text && text.length > 2 && !/^(window|document)$/.test(text) ? text : undefined;
  }

  isUnreached(site: Site | undefined): boolean {
    return site !== undefined && (site.kind === 'fail' || this.draft.plan.account.unreached.has(site));
  }

  private describe(assertion: Assertion, subtest: Subtest, isOnce: boolean): Name {
    const { site, pin, fn, node } = assertion;
    const features = pin && pin.kind !== 'length' ? featuresIn(node, pin.kind === 'taken') : undefined;
    if (features) return [features];
    if (pin)
      return [
        `${sourceOf(fn.script, node)}${pin.kind === 'length' ? `.length is ${pin.length}` : pin.kind === 'passed' ? ' does not hold' : ''}`,
      ];
    if (assertion.hostsPin && node.type !== 'CallExpression') return [sourceOf(fn.script, node)];
    if (!site) return this.describeCall(assertion, subtest, isOnce);
    const row = checkNamed(site.name);
    if (!row) {
      const shown = this.fill(site.verdict?.pass ?? site, shownText(site.verdict?.pass ?? site), subtest, isOnce);
      const name = shown.map((part, index) =>
        index === 0 && typeof part === 'string'
          ? firstSentence(part.replace(/^(PASS|FAIL)\w*\W*/, '').replace(/^if /, 'Passes if '), MAX_NAME_LENGTH)
          : part,
      );
      if (this.isUnreached(site)) return expectationAround(site) ?? name;
      const saysLittle = name.every(
        (part) => typeof part === 'string' && (!/[A-Za-z]{3}/.test(part) || SAYS_NOTHING.test(part)),
      );
      if (saysLittle && !site.verdict) return [];
      return saysLittle && site.verdict
        ? [
            [site.verdict.test]
              .flat()
              .map((test) => sourceOf(fn.script, test))
              .join(' '),
          ]
        : name;
    }
    if (!site.args[0]) return ['An error was reported'];
    const subjectOf = (argument: t.Node): Name =>
      isFunction(argument)
        ? [sourceOf(fn.script, argument.body).replace(/^\{\s*(return )?|;?\s*\}$/g, '')]
        : this.fill(site, templateOf(argument), subtest, isOnce);
    const subject = subjectOf(site.name.startsWith('expect') ? (site.args[1] ?? site.args[0]) : site.args[0]);
    if (site.kind === 'run') return subject;
    if (/^should(Not)?Throw/.test(site.name))
      return [...subject, site.name.includes('Not') ? ' does not throw' : ' throws'];
    // The expected value says what is claimed, but the subject alone is the better name where that is long.
    const expected = site.args[1]?.type === 'NumericLiteral' ? String(site.args[1].value) : stringValue(site.args[1]);
    const claim = row.prints
      .replace(/^\$0|\.$/g, '')
      .replace(/([$#])1/, (_, mark: string) =>
        expected === undefined || expected.length > 30 ? '*' : mark === '#' ? `"${expected}"` : expected,
      );
    return /[*]|\$\d/.test(claim) || claim === ' is true' ? subject : [...subject, claim];
  }

  private describeCall({ node, fn }: Assertion, subtest: Subtest, isOnce: boolean): Name {
    const { callee, arguments: args } = node as t.CallExpression;
    const source = (part: t.Node): string => sourceOf(fn.script, part);
    if (isFunction(callee)) return [];
    const holdsCode = (argument: t.Node): boolean =>
      isFunction(argument) && argument.loc!.start.line < argument.loc!.end.line;
    const shown = args.filter((argument) => !holdsCode(argument));
    if (shown.length === 0 && args.length > 0)
      return [
        callee.type === 'MemberExpression' && callee.object.type !== 'Identifier'
          ? (lastName(callee) ?? '')
          : source(callee),
      ];
    const parts = shown.map((argument): string | Variable => {
      const parameter = (run: Run): Value | undefined => {
        const frame = stackOf(run.print).find((outer) => outer.node === node);
        const name = frame?.callee?.params[args.indexOf(argument)];
        return name?.type === 'Identifier' && lastName(callee) !== 'apply' && lastName(callee) !== 'call'
          ? frame!.values.get(name.name)
          : undefined;
      };
      return (
        (!isOnce && !argument.type.endsWith('Literal') && this.variable(argument, subtest, parameter)) ||
        source(argument)
      );
    });
    return [
      `${this.draft.plan.renames.globals.get(source(callee)) ?? source(callee)}(`,
      ...parts.flatMap((part, index) => [index > 0 ? ', ' : '', part]),
      ')',
    ];
  }

  private printed(heading: Site, subtest: Subtest, isOnce: boolean): Name {
    const prints = this.draft.plan.account.evidence.printsOf(heading);
    const name = shownText(heading).flatMap((part): Name => {
      if (typeof part === 'string') return [part];
      const valueIn = ({ print }: Run): Value | undefined =>
        prints.findLast(({ at }) => at < print.at)?.fills.get(part);
      const variable = prints.length <= 1000 ? this.variable(part, subtest, valueIn) : undefined;
      return variable ? [isOnce ? variable.textIn(subtest.runs[0]!)! : variable] : [];
    });
    return name.map((part, index) =>
      index === 0 && typeof part === 'string'
        ? firstSentence(part.replace(/^[\s)=*#>\u2022-]+/, ''), MAX_NAME_LENGTH)
        : part,
    );
  }

  /** Fills the gaps of a message or of checked code: with their text, their value at run time, or their source. */
  private fill(site: Site, template: Template, subtest: Subtest, isOnce: boolean): Name {
    const prints = this.draft.plan.account.evidence.printsOf(site);
    let byFrame: Map<unknown, Value[]> | undefined;
    const name = template.map((part) => {
      if (typeof part === 'string') return part;
      const valueIn = (run: Run): Value | undefined => {
        if (run.print.site === site) return run.print.fills.get(part);
        byFrame ??= new Map(prints.toReversed().map(({ frame, fills }) => [frame, [...fills.values()]]));
        return byFrame.get(run.frame)?.[[...(prints[0]?.fills.keys() ?? [])].indexOf(part)];
      };
      const texts = isOnce && prints.length === 1 && prints[0]!.fills.get(part);
      if (texts && texts.kind === 'known') return String(texts.value);
      const variable = isOnce ? undefined : this.variable(part, subtest, valueIn);
      return variable ?? (checkNamed(site.name) ? sourceOf(site.fn.script, part) : undefined);
    });
    // A message ends before its first value that is not known: "Missed the target at " + x gives "Missed the target".
    const end = name.indexOf(undefined);
    const known = (end < 0 ? name : name.slice(0, end)) as Name;
    const last = known.at(-1);
    return end >= 0 && typeof last === 'string' ? known.with(-1, last.replace(UNFINISHED, '')) : known;
  }

  /** An expression that can go into the name: its value is the page's own, and known before the subtest starts. */
  private variable(node: t.Node, subtest: Subtest, valueIn: (run: Run) => Value | undefined): Variable | undefined {
    const { analysis, inlinings } = this.draft.plan;
    const isCounter = variablesOf(subtest, analysis.program).some(
      (variable) => variable.isCounter && variable.label === (node as t.Identifier).name,
    );
    const textIn = (run: Run): string | undefined => {
      const value = valueIn(run);
      if (value?.kind !== 'known') return isCounter ? '#' : undefined;
      const literal = value.literal && inlinings.literals.get(value.literal);
      // A value is shown without its quotes, and a function with its arrow.
      return literal?.form === 'value' ? String(value.value).replace(/^(["'])(.*)\1$/, '$2') : String(value.value);
    };
    const isUsable =
      !hasSideEffects(node) && !runsAny(node, isFunction) && isKnownBefore(node, subtest, analysis.program);
    return isUsable && subtest.runs.length > 0 && subtest.runs.every((run) => textIn(run) !== undefined)
      ? { node, label: '', isCounter, textIn }
      : undefined;
  }
}

/** What a subtest that only a failure leads to is about: `if (!window.eventSender) testFailed("Needs DRT")`. */
function expectationAround({ node }: Site): Name | undefined {
  let name: string | undefined;
  anyAncestor(node, (parent, child) => {
    if (parent.type === 'CatchClause') name = 'No exception is thrown';
    if (parent.type !== 'IfStatement') return name !== undefined;
    name = featuresIn(parent.test, parent.alternate === child);
    return true;
  });
  return name ? [name] : undefined;
}

/** `window.a && window.b`, where it has to hold, gives "a and b are available". */
function featuresIn(test: t.Node, holds: boolean): string | undefined {
  const names = partsOf(test, holds).map(([part, partHolds]) => {
    const isOnWindow =
      part.type === 'MemberExpression' && /^(window|self|internals|testRunner)$/.test(lastName(part.object) ?? '');
    return partHolds && isOnWindow ? lastName(part) : undefined;
  });
  return names.includes(undefined) ? undefined : `${names.join(' and ')} ${names.length > 1 ? 'are' : 'is'} available`;
}
