import type * as t from '@babel/types';
import { hasSideEffects, lastName, runsAny } from '../src/analyse/ast.js';
import { writesTo, type PageProgram } from '../src/analyse/program.js';
import type { Site } from '../src/analyse/site.js';
import { gapsOf, templateOf } from '../src/analyse/template.js';
import type { ValueType } from '../src/analyse/static-types.js';
import type { Draft } from '../src/edit/draft.js';
import { argumentRole, isCodeArgument } from '../src/harness/functions.js';
import { textOf } from '../src/ledger/evidence.js';
import type { Claim } from '../src/ledger/match.js';
import type { Kind } from '../src/plan/value-kinds.js';
import { baselineText, declare, id, interpolated } from '../src/syntax/build.js';
import { Asserter } from './asserter.js';
import { asExpression, asFunction, codeOf, type Code } from './code-strings.js';

const ONLY_READS = /^(get|is|has|to|query)|^(elementFromPoint|item|contains|matches|indexOf|join|parse(Int|Float))$/;

/** One call of a check, with what is needed in order to write its assertion. */
export class CheckCall extends Asserter {
  /** Statements or expressions that must run before the assertion. */
  readonly before: t.Node[] = [];
  /** For a check that waits: what must run once it has passed. */
  readonly after: t.Node[] = [];
  /** Those statements declare something. */
  scoped = false;
  /** What tells its failure from that of the assertions around it. */
  description: t.Node | undefined;
  readonly claims: readonly Claim[];
  private readonly savedValues = new Map<string, t.Node>();

  /** @param inStatement whether statements can be put before the assertion */
  constructor(
    draft: Draft,
    readonly site: Site,
    readonly inStatement: boolean,
  ) {
    super(draft, site.host);
    this.claims = draft.plan.account.evidence.claimsOf(site);
  }

  /** The first argument, as code. */
  get code(): Code {
    return codeOf(this, this.site.args[0]!);
  }

  /** The value under test and, if asked for, the other arguments. Call it once. */
  operands(count = 1): t.Node[] {
    // The old call had all its arguments before it ran any code.
    const others = Array.from({ length: count - 1 }, (_, index) => this.argument(index + 1));
    return [this.actual(), ...others];
  }

  /** The first argument that has this letter in the table. */
  withRole(role: string): t.Node | undefined {
    const index = this.site.args.findIndex((_, place) => argumentRole(this.site.name, place) === role);
    return index < 0 ? undefined : this.argument(index);
  }

  argument(index: number): t.Node {
    const { site, draft } = this;
    const node = site.args[index];
    if (!node) return id('undefined');
    const pinned = draft.plan.account.pinned.get(site);
    const texts = pinned && 'gaps' in pinned ? pinned.gaps : undefined;
    const gaps = gapsOf(templateOf(node));
    if (!isCodeArgument(site.name, index) && gaps.some((gap) => texts?.has(gap) && hasSideEffects(gap))) {
      const parts = templateOf(node).map((part) => (typeof part === 'string' ? part : (texts!.get(part) ?? part)));
      return parts.every((part) => typeof part === 'string') ? baselineText(parts.join('')) : interpolated(parts);
    }
    const inlining = draft.plan.inlinings.byArgument.get(node);
    const isLate = (gap: t.Node): boolean => index > 0 && this.inStatement && this.mayChangeWhileChecking(gap);
    const late =
      inlining?.how === 'inline'
        ? inlining.gaps.map((gap) => gap.node).filter(isLate)
        : gaps.some(isLate)
          ? [node]
          : [];
    const saved = new Map(late.map((part) => [part, this.save(part)]));
    return inlining ? asExpression(codeOf(this, node, saved)) : (saved.get(node) ?? node);
  }

  /** Evaluates an expression before the checked code runs, and gives the constant that holds its value. */
  private save(expression: t.Node): t.Node {
    const name = this.scoped ? `expectedValue${this.before.length}` : 'expectedValue';
    this.before.push(declare('const', name, expression));
    this.scoped = true;
    this.savedValues.set(name, expression);
    return id(name);
  }

  override typesOf(node: t.Node): Set<ValueType> {
    return super.typesOf(this.unsaved(node));
  }

  override isAlways(node: t.Node, ...types: ValueType[]): boolean {
    return super.isAlways(this.unsaved(node), ...types);
  }

  override kindOf(node: t.Node): Kind | undefined {
    return super.kindOf(this.unsaved(node));
  }

  override isOpaque(node: t.Node): boolean {
    return super.isOpaque(this.unsaved(node));
  }

  private unsaved(node: t.Node): t.Node {
    return (node.type === 'Identifier' && this.savedValues.get(node.name)) || node;
  }

  private actual(): t.Node {
    if (!isCodeArgument(this.site.name, 0)) return this.argument(0);
    const { code } = this;
    // Where the baseline shows it throwing, the failure says so and not just "x is undefined".
    if (this.claims.some((claim) => claim.failed && textOf(claim).includes('Threw exception')))
      return this.support('value_of', asFunction(code, true));
    if (!this.inStatement) return asExpression(code);
    this.before.push(...code.statements);
    this.scoped ||= code.scoped;
    return code.value!;
  }

  private mayChangeWhileChecking(gap: t.Node): boolean {
    const { analysis, inlinings, account } = this.draft.plan;
    const { program, assignedInChecks } = analysis;
    const inlining = inlinings.byArgument.get(this.site.args[0]!);
    if (inlining?.how !== 'inline' || gap.type.endsWith('Literal') || gap.type.endsWith('FunctionExpression'))
      return false;
    const changes = (inner: t.Node): boolean =>
      inner.type === 'AssignmentExpression' ||
      inner.type === 'UpdateExpression' ||
      (inner.type === 'CallExpression' && !ONLY_READS.test(nameOf(inner.callee)));
    // In `shouldBe("x", "" + next())` the call came first, and may change x.
    const callsPage = (inner: t.Node): boolean => {
      const fn = inner.type === 'CallExpression' ? program.functionOf(inner.callee)?.node : undefined;
      return fn !== undefined && changesOuterState(program, fn as t.Function);
    };
    const writesWhatIsRead = (inner: t.Node): boolean => {
      const ref = program.refAt(inner);
      return ref?.writes === true && inlining.code.free.some(({ name }) => name === ref.name);
    };
    if (runsAny(gap, (inner) => callsPage(inner) || writesWhatIsRead(inner))) return true;
    if (!inlining.code.statements.some((statement) => runsAny(statement, changes))) return false;
    const isChangeable = (inner: t.Node): boolean => {
      const binding = program.refAt(inner)?.binding;
      const isElsewhere = ({ scope, declares }: { scope: { fn: Site['fn'] }; declares?: string }): boolean =>
        !declares && scope.fn !== this.site.fn && scope.fn.parent !== undefined;
      return (
        binding !== undefined &&
        ((!binding.scope && assignedInChecks.has(binding.name)) || writesTo(binding).some(isElsewhere))
      );
    };
    const readsBrowser =
      gap.type === 'MemberExpression' &&
      account.evidence
        .printsOf(this.site)
        .some(({ fills }) => fills.get(gap)?.kind === 'opaque' && !analysis.hasUnknownCallers);
    return readsBrowser || runsAny(gap, (inner) => isChangeable(inner) || inner.type === 'UpdateExpression');
  }
}

/** Whether a function may do more than work out a value: it writes to more than its own variables, or calls what might. */
function changesOuterState(program: PageProgram, fn: t.Function): boolean {
  return runsAny(fn.body, (node) => {
    if (node.type === 'CallExpression')
      return (
        !/^(get|is|has|to|query|parse|String$|Number$)/.test(lastName(node.callee) ?? '') &&
        lastName((node.callee as t.MemberExpression).object ?? node) !== 'Math'
      );
    const target =
      node.type === 'AssignmentExpression' ? node.left : node.type === 'UpdateExpression' ? node.argument : undefined;
    return target !== undefined && program.refAt(target)?.binding?.scope?.fn.node !== fn;
  });
}

/** The name of a method, or of a function of the browser's. A function of the page may do anything. */
function nameOf(callee: t.Node): string {
  if (callee.type === 'Identifier') return /^(getComputedStyle|parse(Int|Float))$/.test(callee.name) ? callee.name : '';
  return callee.type === 'MemberExpression' && callee.property.type === 'Identifier' ? callee.property.name : '';
}
