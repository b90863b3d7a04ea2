import type * as t from '@babel/types';
import {
  assignedValue,
  assigningStatement,
  propertyName,
  hasSideEffects,
  isWithin,
  parentOf,
  runsAny,
  statementOf,
  targetOf,
} from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { argumentRole } from '../src/harness/functions.js';
import { commentsIn } from '../src/plan/comments.js';
import { arrow, block, call, changed, id, j, movedComment, sequence } from '../src/syntax/build.js';
import { hintsOf, withHints } from '../src/syntax/nodes.js';
import { js } from '../src/syntax/template.js';
import { CheckCall } from './check-call.js';
import { writeCheck } from './checks.js';
import { asFunction, inline } from './code-strings.js';
import { describeAssertions } from './descriptions.js';
import { dropCall, effectsOf, messageOf, remarkOf } from './messages.js';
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
      const isSaid = purpose === 'spacer' || naming.has(site);
      dropCall(draft, site, isSaid ? undefined : (namesOf(draft).restOf(site) ?? remarkOf(site)));
    } else if (
      /^(check|run|wait-for|verdict|print|pass)$/.test(site.kind) ||
      (site.kind === 'fail' && site.node.type === 'CallExpression')
    ) {
      replaceSite(draft, site, {
        namesSubtest: namingSubtest.has(site.node),
        soleStatements,
        description: descriptions.get(site),
      });
    }
  }
  for (const [literal, { script, code, form }] of inlinings.literals) {
    const written = inline(draft, script, { how: 'inline', code, gaps: [], hidden: new Set() });
    draft.replace(literal, form === 'value' ? written.value! : asFunction(written, true));
  }
};

interface Setting {
  /** Its passing message is the name of its subtest. */
  namesSubtest: boolean;
  soleStatements: Set<t.Node>;
  description?: t.Node;
}

function replaceSite(draft: Draft, site: Site, { namesSubtest, soleStatements, description }: Setting): void {
  const { account } = draft.plan;
  const statement = statementOf(site.node);
  const check = new CheckCall(draft, site, statement !== undefined && site.kind !== 'wait-for');
  check.description = description;
  const pins = site.verdict ? [] : [...droppedEffects(site), ...pinsOf(check, site)];
  const mark = account.marks.of(site);
  if (site.kind === 'wait-for' && mark?.kind === 'label') check.after.push(...pins.splice(-1));
  const assertion = assertionOf(check, namesSubtest);
  const own = [...check.before, ...(assertion ? [assertion] : [])];
  const shown = assertion ? own.length - 1 : 0;
  if (own[shown]) own[shown] = draft.note(site, own[shown]);

  // A check printed its line after its code had run, and so after any callback that this set off.
  const isLate = (pin: t.Node): boolean =>
    site.kind === 'check' &&
    mark?.kind === 'label' &&
    hintsOf(pin).notes?.includes(mark) === true &&
    !account.mayFail(site) &&
    sourceOf(site.fn.script, site.args[0] ?? site.node).includes('(');
  const lead = pins.filter((pin) => !isLate(pin));
  const trail = site.verdict ? pinsOf(check, site.verdict.pass) : pins.filter(isLate);
  if (!statement) return replaceOperand(draft, site, [...lead, ...own, ...trail]);
  const isAlone = soleStatements.has(statement) && !own.some(({ type }) => type === 'Directive');
  draft.replace(statement, [
    ...commentsOf(site),
    ...commentsInCode(draft, site),
    ...lead,
    ...(check.scoped && !isAlone ? [scoped(own)] : own),
    ...trail,
  ]);
}

/** Replaces a site whose value is used. What has to run first becomes statements, where those can come before. */
function replaceOperand(draft: Draft, { node, fn }: Site, parts: t.Node[]): void {
  const { wrapped } = draft.plan;
  const parent = parentOf(node)!;
  const target = targetOf(node);
  let value = parts.at(-1) ?? id('undefined');
  if (target && target !== node && !fn.script.subframe && assignsAgain(draft, target, value))
    value = withHints(value.right, { notes: hintsOf(value).notes });

  const lead = parts.slice(0, -1);
  const isFirstToRun = parent.type === 'ReturnStatement' || (target !== undefined && !hasSideEffects(target));
  const statement = isFirstToRun ? (target ? assigningStatement(target) : parent) : undefined;
  if (lead.length === 0 || wrapped.has(node)) draft.replace(node, sequence([...lead, value]));
  else if (statement) {
    draft.replace(node, value);
    draft.insertBefore(statement, ...lead);
  } else if (parent.type === 'ArrowFunctionExpression' && parent.body === node)
    draft.replace(parent, changed(parent, { body: block([...lead, j.returnStatement(value)]) }));
  else draft.replace(node, sequence([...lead, value]));
}

/** Whether the code sets what the page then sets to its value, as in `request = evalAndLog("request = open()")`. */
function assignsAgain(draft: Draft, target: t.Node, code: t.Node): code is t.AssignmentExpression {
  const pathOf = (node: t.Node, nameOf: (root: t.Node) => string | undefined): string | undefined => {
    const [name, property] = [nameOf(node), propertyName(node)];
    const holder = !name && property ? pathOf((node as t.MemberExpression).object, nameOf) : undefined;
    return name ?? (holder && `${holder}.${property}`);
  };
  const globalAt = (node: t.Node): string | undefined => {
    const binding = draft.plan.analysis.program.refAt(node)?.binding;
    return binding?.scope ? undefined : binding?.name;
  };
  if (code.type !== 'AssignmentExpression' || code.operator !== '=' || !assignedValue(target)) return false;
  const path = pathOf(target, globalAt);
  return (
    path !== undefined && path === pathOf(code.left, (node) => (node.type === 'Identifier' ? node.name : undefined))
  );
}

function assertionOf(check: CheckCall, namesSubtest: boolean): t.Node | undefined {
  const { site } = check;
  if (site.verdict) return assertVerdict(check, namesSubtest);
  if (site.kind === 'fail')
    return check.assert('assert_unreached', namesOf(check.draft).saysMessage(site) ? undefined : messageOf(site));
  if (site.kind === 'print' || site.kind === 'pass') return undefined;
  // In `shouldNotThrow("a = 1") || b` the check has no value.
  if (site.name === 'shouldNotThrow' && !check.inStatement) return js`void ${writeCheck(check)}`;
  const isAtRisk = site.kind === 'run' && !check.inStatement && mayLoseException(check);
  return isAtRisk ? check.support('non_fatal', asFunction(check.code, true)) : writeCheck(check);
}

/** `evalAndLog` reported an exception and went on. */
function mayLoseException({ site, draft }: CheckCall): boolean {
  const { account, uncaughtErrors } = draft.plan;
  return (
    uncaughtErrors === 'tolerated' ||
    uncaughtErrors === 'expected' ||
    account.mayFail(site) ||
    account.evidence.printsOf(site).some(({ exceptionEdge }) => account.control.isSwallowed(exceptionEdge))
  );
}

/** Keeps what the statements declare to themselves. Only a function holds a `var` or a "use strict". */
function scoped(statements: t.Node[]): t.Node {
  const leaks = (node: t.Node): boolean =>
    node.type === 'Directive' ||
    node.type === 'FunctionDeclaration' ||
    (node.type === 'VariableDeclaration' && node.kind === 'var');
  const needsFunction = statements.some((statement) => runsAny(statement, leaks));
  return needsFunction ? call(arrow(statements)) : block(statements);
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
function commentsOf(site: Site): t.Node[] {
  const comments = site.verdict ? [] : commentsIn(site.fn.script, site.node);
  const kept = site.args.filter(({ type }) => type !== 'StringLiteral' && type !== 'BinaryExpression');
  return comments
    .filter((comment) => !kept.some((argument) => isWithin(comment as unknown as t.Node, argument)))
    .map(movedComment);
}

/** The comments in `evalAndLog("request = open(); // never succeeds")`. */
function commentsInCode({ plan }: Draft, { args }: Site): t.Node[] {
  return args.flatMap((argument) => {
    const inlining = plan.inlinings.byArgument.get(argument);
    if (inlining?.how !== 'inline') return [];
    const { comments, statements } = inlining.code;
    const isBetween = (comment: t.Comment): boolean =>
      !statements.some((statement) => isWithin(comment as unknown as t.Node, statement));
    return comments.filter(isBetween).map(movedComment);
  });
}
