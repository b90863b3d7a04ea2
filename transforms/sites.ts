import type * as t from '@babel/types';
import { isWithin, parentOf, statementOf } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText } from '../src/analyse/template.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { argumentRole } from '../src/harness/functions.js';
import { commentsIn } from '../src/plan/comments.js';
import { CheckCall } from './check-call.js';
import { writeCheck } from './checks.js';
import { asFunction, inline, operand } from './code-strings.js';
import { describeAssertions } from './descriptions.js';
import { dropCall, effectsOf, messageOf, shownText } from './messages.js';
import { pinsOf } from './pins.js';
import { namesOf } from './subtest-names.js';
import { assertVerdict } from './verdicts.js';

/** Turns each check, verdict and message into assertions, plain code or a comment. */
export const sites: Rule = (draft) => {
  const { subtests, purposes, inlinings } = draft.plan;
  const single = subtests.filter(({ nodes }) => nodes.length === 1);
  const soleStatements = new Set(single.map(({ nodes }) => nodes[0]!));
  const namingSubtest = new Set(
    single
      .filter(({ label, wrapper }) => !label && wrapper === 'test' && subtests.length > 1)
      .map(({ nodes }) => nodes[0]),
  );
  const naming = new Set(
    subtests.flatMap(({ assertions, wrapper }) =>
      wrapper === 'test' && assertions.length === 1 ? [assertions[0]!.site] : [],
    ),
  );
  const descriptions = describeAssertions(draft);
  for (const site of draft.plan.sites) {
    const purpose = purposes.get(site);
    if (purpose) {
      const isLabel = purpose !== 'spacer' && !naming.has(site) && !namesOf(draft).usesHeading(site);
      dropCall(
        draft.of(site.fn.script),
        site,
        isLabel ? fixedText(shownText(site))?.replace(/^PASS\w*\W*/, '') : undefined,
      );
    } else if (
      /^(check|run|wait-for|verdict|print|pass)$/.test(site.kind) ||
      (site.kind === 'fail' && site.node.type === 'CallExpression')
    ) {
      replaceSite(draft, site, {
        namesSubtest: namingSubtest.has(site.node),
        soleStatements,
        describe: descriptions.get(site),
      });
    }
  }
  for (const [literal, { script, code, form }] of inlinings.literals) {
    const edited = draft.of(script);
    edited.replace(literal, () => {
      const written = inline(draft, edited, { how: 'inline', code, gaps: [], hidden: new Set() });
      const text = form === 'value' ? written.value!.text : asFunction(written, true);
      const isItem =
        /^(CallExpression|NewExpression|ArrayExpression|ObjectProperty|VariableDeclarator|AssignmentExpression|ConditionalExpression|ReturnStatement)$/.test(
          parentOf(literal)!.type,
        );
      return isItem ? text : `(${text})`;
    });
  }
};

interface Setting {
  /** Its passing message is the name of its subtest. */
  namesSubtest: boolean;
  soleStatements: Set<t.Node>;
  describe?: () => string;
}

function replaceSite(draft: Draft, site: Site, { namesSubtest, soleStatements, describe }: Setting): void {
  const statement = statementOf(site.node);
  const check = new CheckCall(draft, site, statement !== undefined && site.kind !== 'wait-for');
  const { script } = check;
  const write = (): { lead: string[]; main?: string; trail: string[] } => {
    check.description = describe?.();
    const lead = site.verdict
      ? []
      : [...droppedEffects(site).map((effect) => script.text(effect)), ...pinsOf(check, site)];
    if (site.kind === 'wait-for' && draft.plan.account.marks.of(site)?.kind === 'label')
      check.after.push(...lead.splice(-1));
    const main = site.verdict
      ? assertVerdict(check, namesSubtest)
      : site.kind === 'fail'
        ? check.assert('assert_unreached', messageOf(script, site))
        : site.kind === 'print' || site.kind === 'pass'
          ? undefined
          : writeCheck(check);
    const shown = main ?? check.before[0];
    if (shown !== undefined) draft.note(site, { node: site.node, script: site.fn.script }, shown);
    // A check printed its line after its code had run, and so after any callback that this set off.
    const { marks } = draft.plan.account;
    const isLate =
      site.kind === 'check' &&
      marks.of(site)?.kind === 'label' &&
      !draft.plan.account.mayFail(site) &&
      sourceOf(site.fn.script, site.args[0] ?? site.node).includes('(');
    const late = isLate ? lead.filter((text) => text === draft.written.get(marks.of(site)!)?.text) : [];
    return {
      lead: lead.filter((text) => !late.includes(text)),
      main,
      trail: site.verdict ? pinsOf(check, site.verdict.pass) : late,
    };
  };
  if (!statement) {
    return script.replace(site.node, () => {
      const { lead, main, trail } = write();
      const parts = [
        ...lead,
        ...(main === undefined ? [] : [site.kind === 'run' ? valueOfRun(check, main) : main]),
        ...trail,
      ];
      return parts.length === 1 ? parts[0]! : `(${parts.join(', ') || 'undefined'})`;
    });
  }
  script.replaceStatement(statement, () => {
    const { lead, main, trail } = write();
    const own = [...check.before, ...(main === undefined ? [] : [`${main};`])];
    const isAlone = soleStatements.has(statement) || parentOf(statement)!.type === 'ArrowFunctionExpression';
    const isLexical = check.before.every((text) => !/^(var|function|["']use strict)\b/.test(text)) && own.length > 0;
    const scoped =
      !check.scoped || isAlone ? own : [isLexical ? `{ ${own.join(' ')} }` : `(() => { ${own.join(' ')} })();`];
    return [...commentsOf(check), ...lead.map((text) => `${text};`), ...scoped, ...trail.map((text) => `${text};`)];
  });
}

/** The value of an `evalAndLog`, which reported an exception and went on. */
function valueOfRun(check: CheckCall, text: string): string {
  const { site, draft, code } = check;
  const { account, uncaughtErrors } = draft.plan;
  const isAtRisk =
    uncaughtErrors === 'tolerated' ||
    account.mayFail(site) ||
    account.evidence.printsOf(site).some(({ exceptionEdge }) => account.control.isSwallowed(exceptionEdge));
  if (isAtRisk) return check.call('non_fatal', asFunction(code, true));
  const isWholeValue = /^(VariableDeclarator|AssignmentExpression|ReturnStatement)$/.test(parentOf(site.node)!.type);
  return code.value && code.statements.length === 0 && !isWholeValue ? operand(code.value) : text;
}

/** What the arguments that the new code has no use for did. */
function droppedEffects({ name, args, kind }: Site): t.Node[] {
  const isDropped = (index: number): boolean => {
    const role = argumentRole(name, index);
    return kind === 'print' || kind === 'pass' || kind === 'fail'
      ? index > 0
      : !role || role === 'q' || (role === 'm' && !name.startsWith('expect'));
  };
  return args.flatMap((argument, index) => (isDropped(index) ? effectsOf(argument) : []));
}

/** The comments between a call's arguments. */
function commentsOf({ site, script }: CheckCall): string[] {
  const comments = site.verdict ? [] : commentsIn(site.fn.script, site.node);
  const kept = site.args.filter(({ type }) => type !== 'StringLiteral' && type !== 'BinaryExpression');
  return comments
    .filter((comment) => !kept.some((argument) => isWithin(comment as unknown as t.Node, argument)))
    .map((comment) =>
      script.script.goal === 'handler'
        ? `/*${comment.value.replaceAll('*/', '* /')}*/`
        : sourceOf(site.fn.script, comment as unknown as t.Node),
    );
}
