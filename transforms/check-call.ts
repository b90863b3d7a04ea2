import type * as t from '@babel/types';
import { hasSideEffects, runsAny } from '../src/analyse/ast.js';
import type { BaselineLine } from '../src/analyse/baseline.js';
import { decline } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/sites.js';
import type { ValueType } from '../src/analyse/values.js';
import type { Draft, ScriptDraft } from '../src/edit/draft.js';
import { asExpression, asFunction, codeOf, expressionAt, type Code, type Expression } from './code-strings.js';

/** One call of a check, with what a row of the table needs in order to write its assertion. */
export class CheckCall {
  /** Statements that must run before the assertion. */
  readonly before: string[] = [];
  /** Those statements declare something. */
  scoped = false;
  readonly script: ScriptDraft;
  readonly lines: BaselineLine[];

  /** @param inStatement whether statements can be put before the assertion */
  constructor(
    readonly draft: Draft,
    readonly site: Site,
    readonly inStatement: boolean,
  ) {
    this.script = draft.of(site.fn.script);
    this.lines = draft.plan.analysis.outcomes.of(site).lines;
  }

  /** The first argument, as code. */
  get code(): Code {
    return codeOf(this.draft, this.site, this.site.args[0]!);
  }

  /** The value under test. Read it once. */
  actual(): Expression {
    const { code } = this;
    // Where the baseline shows it throwing, the failure says so and not just "x is undefined".
    if (this.lines.some(({ verdict, message }) => verdict === 'FAIL' && message.includes('Threw exception'))) {
      return {
        text: `${this.helper('withoutThrowing')}(${asFunction(code, true)})`,
        node: code.statements.length === 0 && code.value?.node?.type.endsWith('Literal') ? code.value.node : undefined,
      };
    }
    if (!this.inStatement) return asExpression(code);
    this.before.push(...code.statements);
    this.scoped ||= code.scoped;
    return code.value!;
  }

  /** An argument that js-test.js evaluated. */
  evaluated(index: number): Expression {
    const argument = this.site.args[index];
    return argument ? asExpression(codeOf(this.draft, this.site, argument)) : { text: 'undefined' };
  }

  /** An argument that js-test.js took as it was. Ask for it before `actual`, as the old call evaluated it first. */
  given(index: number): Expression {
    const node = this.site.args[index]!;
    const expression = expressionAt(this.script, node);
    if (!this.inStatement || !this.mayChangeWhileChecking(node)) return expression;
    this.before.push(`const expectedValue = ${expression.text};`);
    this.scoped = true;
    return { text: 'expectedValue' };
  }

  assert(name: string, ...args: (Expression | string | undefined)[]): string {
    return `${this.site.host}${name}(${args
      .filter((argument) => argument !== undefined)
      .map((argument) => (typeof argument === 'object' ? argument.text : argument))
      .join(', ')})`;
  }

  /** A call of a local helper. */
  call(helper: string, ...args: (Expression | string | undefined)[]): string {
    return this.assert(this.draft.need(helper), ...args);
  }

  typesOf({ node }: Expression): Set<ValueType> {
    return node ? this.draft.plan.analysis.values.typesOf(node) : new Set(['unknown', 'array']);
  }

  isAlways({ node }: Expression, ...types: ValueType[]): boolean {
    return node !== undefined && this.draft.plan.analysis.values.isAlways(node, ...types);
  }

  decline(message: string): never {
    return decline(this.site.fn.script, this.site.node, 'unsupported-check', message);
  }

  private helper(name: string): string {
    return this.site.host + this.draft.need(name);
  }

  private mayChangeWhileChecking(node: t.Node): boolean {
    const {
      analysis: { values, program },
      inlinings,
    } = this.draft.plan;
    const inlining = inlinings.get(this.site.args[0]!);
    if (inlining?.how !== 'inline' || node.type.endsWith('Literal')) return false;
    const callsPage = (inner: t.Node): boolean =>
      inner.type === 'CallExpression' && inner.callee.type === 'Identifier' && program.globals.has(inner.callee.name);
    const writes = (inner: t.Node): boolean =>
      inner.type === 'AssignmentExpression' || inner.type === 'UpdateExpression';
    if (!inlining.code.statements.some((statement) => runsAny(statement, (inner) => writes(inner) || callsPage(inner))))
      return false;
    const readsGlobal = runsAny(node, (inner) =>
      inlining.code.free.some(({ name, writes: assigns }) => assigns && program.refAt(inner)?.name === name),
    );
    return readsGlobal || hasSideEffects(node) || (!values.isConstant(node) && !program.refAt(node)?.binding?.scope);
  }
}
