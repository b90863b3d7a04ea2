import type * as t from '@babel/types';
import { hasSideEffects, runsAny } from '../src/analyse/ast.js';
import { writesTo } from '../src/analyse/program.js';
import { decline } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { gapsOf, templateOf } from '../src/analyse/template.js';
import type { ValueType } from '../src/analyse/values.js';
import type { Draft, ScriptDraft } from '../src/edit/draft.js';
import { argumentRole, isCodeArgument } from '../src/harness/functions.js';
import { textOf } from '../src/ledger/evidence.js';
import type { Claim } from '../src/ledger/match.js';
import { asExpression, asFunction, codeOf, expressionAt, type Code, type Expression } from './code-strings.js';

/** Writes assertions into one script. */
export class Asserter {
  constructor(
    readonly draft: Draft,
    readonly script: ScriptDraft,
    /** How a frame reaches the test page. */
    readonly host: string,
  ) {}

  assert(name: string, ...args: (Expression | string | undefined)[]): string {
    const texts = args
      .filter((argument) => argument !== undefined)
      .map((argument) => (typeof argument === 'object' ? argument.text : argument));
    return `${this.host}${name}(${texts.join(', ')})`;
  }

  /** A call of a function of the support file. */
  call(name: string, ...args: (Expression | string | undefined)[]): string {
    return this.assert(this.draft.need(name), ...args);
  }

  typesOf({ node }: Expression): Set<ValueType> {
    return node ? this.draft.plan.analysis.values.typesOf(node) : new Set(['unknown']);
  }

  isAlways({ node }: Expression, ...types: ValueType[]): boolean {
    return node !== undefined && this.draft.plan.analysis.values.isAlways(node, ...types);
  }
}

/** One call of a check, with what is needed in order to write its assertion. */
export class CheckCall extends Asserter {
  /** Statements that must run before the assertion. */
  readonly before: string[] = [];
  /** For a check that waits: what must run once it has passed. */
  readonly after: string[] = [];
  /** Those statements declare something. */
  scoped = false;
  /** What tells its failure from that of the assertions around it. */
  description: string | undefined;
  readonly claims: Claim[];

  /** @param inStatement whether statements can be put before the assertion */
  constructor(
    draft: Draft,
    readonly site: Site,
    readonly inStatement: boolean,
  ) {
    super(draft, draft.of(site.fn.script), site.host);
    this.claims = draft.plan.account.evidence.claimsOf(site);
  }

  /** The first argument, as code. */
  get code(): Code {
    return codeOf(this.draft, this.site, this.site.args[0]!);
  }

  /** The value under test and, if asked for, the other arguments. Call it once. */
  operands(count = 1): Expression[] {
    // The old call had all its arguments before it ran any code.
    const others = Array.from({ length: count - 1 }, (_, index) => this.argument(index + 1));
    return [this.actual(), ...others];
  }

  /** The first argument that has this letter in the table. */
  withRole(role: string): Expression | undefined {
    const index = this.site.args.findIndex((_, place) => argumentRole(this.site.name, place) === role);
    return index < 0 ? undefined : this.argument(index);
  }

  argument(index: number): Expression {
    const { site, draft, script } = this;
    const node = site.args[index];
    if (!node) return { text: 'undefined' };
    const pinned = draft.plan.account.pinned.get(site);
    const gaps = gapsOf(templateOf(node));
    const isPinned = (gap: t.Node): boolean => pinned !== undefined && 'gaps' in pinned && pinned.gaps.has(gap);
    if (!isCodeArgument(site.name, index) && gaps.some((gap) => isPinned(gap) && hasSideEffects(gap))) {
      const parts = templateOf(node).map((part) =>
        typeof part === 'string'
          ? part
          : ((pinned as { gaps: Map<t.Node, string> }).gaps.get(part) ?? { code: script.text(part) }),
      );
      return {
        text: parts.every((part) => typeof part === 'string')
          ? script.style.quoteAscii(parts.join(''))
          : script.style.template(parts),
      };
    }
    const inlining = draft.plan.inlinings.byArgument.get(node);
    const live = inlining?.how === 'inline' ? inlining.gaps.map((gap) => gap.node) : gaps;
    for (const gap of index > 0 && this.inStatement ? live.filter((one) => this.mayChangeWhileChecking(one)) : []) {
      const name = this.scoped ? `expectedValue${this.before.length}` : 'expectedValue';
      this.before.push(`const ${name} = ${expressionAt(script, gap).text};`);
      script.replace(gap, name);
      this.scoped = true;
    }
    return inlining ? asExpression(codeOf(draft, site, node)) : expressionAt(script, node);
  }

  decline(message: string): never {
    return decline(this.site.fn.script, this.site.node, 'unsupported-check', message);
  }

  private actual(): Expression {
    if (!isCodeArgument(this.site.name, 0)) return this.argument(0);
    const { code } = this;
    // Where the baseline shows it throwing, the failure says so and not just "x is undefined".
    if (this.claims.some((claim) => claim.failed && textOf(claim).includes('Threw exception')))
      return { text: this.call('value_of', asFunction(code, true)) };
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
      (inner.type === 'CallExpression' && !/^(get|is|has|to|query)/.test(nameOf(inner.callee)));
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
        .some(({ fills }) => fills.get(gap)?.kind === 'opaque' && !analysis.isHelperAlone);
    return readsBrowser || runsAny(gap, (inner) => isChangeable(inner) || inner.type === 'UpdateExpression');
  }
}

function nameOf(callee: t.Node): string {
  return callee.type === 'MemberExpression' && callee.property.type === 'Identifier' ? callee.property.name : '';
}
