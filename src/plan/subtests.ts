import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { bodyOf, forEachChild, isWithin, runsAny, statementOf, statementsIn, suspends } from '../analyse/ast.js';
import { isInTry, withAncestors } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/sites.js';
import type { Assertion, Assertions } from './assertions.js';
import { commentsAbove } from './comments.js';
import type { Expectations } from './expectations.js';
import type { Lifecycle } from './lifecycle.js';
import type { Locality } from './locality.js';
import { canMove, isHoistable } from './movable.js';

/** What names a subtest: the `debug` or the comment under which it stands. */
export type Label = { heading: Site } | { comments: t.Comment[] };

export interface Subtest {
  fn: Fn;
  /** Consecutive statements, or one expression. */
  nodes: t.Node[];
  assertions: Assertion[];
  /** It is a step of the page's async_test, so that a failure ends the test and does not leave it waiting. */
  isStep: boolean;
  label?: Label;
  /** Nested `var` declarations whose names other code needs. */
  hoisted: t.VariableDeclaration[];
}

export interface SubtestFacts {
  analysis: Analysis;
  assertions: Assertions;
  expectations: Expectations;
  lifecycle: Lifecycle;
  locality: Locality;
  /** Uncaught errors are part of the test, so a subtest must not catch them. */
  needsUncaughtErrors: boolean;
}

type Kind = 'plain' | 'declaration' | 'passing' | 'failing' | 'removed' | 'heading' | 'spacer' | 'nested' | 'barrier';

interface Item {
  statement: t.Statement;
  kind: Kind;
}

export function planSubtests(facts: SubtestFacts): Subtest[] {
  const { analysis, assertions, lifecycle } = facts;
  const opening = [...assertions.byFn.keys()].filter((fn) => !assertions.modes.has(fn));
  const callers = analysis.calls.withCallers(opening, ({ kind }) => kind === 'call');
  const flow = analysis.sites.filter(
    (site) =>
      lifecycle.finishes.has(site) ||
      site.kind === 'worker' ||
      site.kind === 'wait-for' ||
      site.kind === 'expect-error',
  );
  const calls = [...callers]
    .filter((fn) => !assertions.modes.has(fn))
    .flatMap((fn) => analysis.calls.usesOf(fn).filter(({ kind }) => kind === 'call'));
  const outside = withAncestors(
    [...flow, ...calls, ...(lifecycle.driver && lifecycle.driver.shape !== 'module' ? [lifecycle.driver] : [])].map(
      ({ node }) => node,
    ),
  );
  const sitesByStatement = new Map(analysis.sites.map((site) => [statementOf(site.node), site]));
  return opening.flatMap((fn) => new Grouping(facts, fn, outside, sitesByStatement).subtests);
}

/** Splits the body of one function into subtests. */
class Grouping {
  readonly subtests: Subtest[] = [];
  private readonly assertions: Map<t.Node, Assertion>;
  private readonly asserting: Set<t.Node>;
  /** Nodes that hold an assertion which cannot share a subtest with what is around it. */
  private readonly delicate: Set<t.Node>;

  constructor(
    private readonly facts: SubtestFacts,
    private readonly fn: Fn,
    private readonly outside: Set<t.Node>,
    private readonly sites: Map<t.Node | undefined, Site>,
  ) {
    const assertions = facts.assertions.byFn.get(fn)!;
    this.assertions = new Map(assertions.map((assertion) => [assertion.node, assertion]));
    this.asserting = withAncestors(this.assertions.keys());
    this.delicate = withAncestors(
      assertions.filter(({ mayFail, guarded }) => mayFail || guarded).map(({ node }) => node),
    );
    this.descend(fn.node.type === 'Program' ? fn.node : fn.node.body, undefined);
  }

  private descend(node: t.Node, label: Label | undefined): void {
    if (!this.asserting.has(node)) return;
    const statements = statementsIn(node);
    if (statements) return this.group(statements, label);
    if (this.assertions.has(node)) return this.add([node], label, []);
    forEachChild(node, (child) => {
      // A `catch` belongs with the last thing that was tried.
      const last = this.subtests.at(-1);
      if (child.type === 'CatchClause' && last && isWithin(last.nodes[0]!, node)) label = last.label;
      const isBranch =
        child.type.endsWith('Statement') && child.type !== 'BlockStatement' && node.type !== 'LabeledStatement';
      if (isBranch && this.asserting.has(child)) this.group(bodyOf(child as t.Statement), label);
      else this.descend(child, label);
    });
  }

  private group(statements: t.Statement[], inherited: Label | undefined): void {
    const takesCode = statements.length > 0 && this.takesPlainCode(statements[0]!);
    let label = inherited;
    let run: Item[] = [];
    const flush = (keepsTail: boolean): void => {
      this.addRun(run, label, keepsTail);
      run = [];
    };
    for (const statement of statements) {
      const item = { statement, kind: this.kindOf(statement, takesCode) };
      const comments =
        item.kind === 'removed' || statement.type === 'FunctionDeclaration'
          ? []
          : commentsAbove(this.fn.script, statement);
      if (item.kind === 'heading' || item.kind === 'spacer') {
        flush(true);
        label =
          item.kind === 'heading'
            ? { heading: this.sites.get(statement)! }
            : label && 'heading' in label && !this.isUsed(label)
              ? label
              : inherited;
        continue;
      }
      // A heading outranks the comments under it.
      if (comments.length > 0 && !(label && 'heading' in label && label !== inherited)) {
        flush(true);
        label = { comments };
      }
      if (item.kind === 'nested' || item.kind === 'barrier') {
        flush(false);
        this.descend(statement, label);
        if (statement.type === 'FunctionDeclaration' && label && 'comments' in label) label = inherited;
      } else if (item.kind === 'failing') {
        const setUp = run.splice(run.findLastIndex(({ kind }) => kind === 'passing') + 1);
        flush(false);
        this.addRun([...setUp, item], label, false);
      } else {
        run.push(item);
      }
    }
    flush(false);
  }

  private asserts(fn: t.Node): boolean {
    return this.facts.assertions.modes.has(this.facts.analysis.program.fnAt(fn)!);
  }

  private isUsed(label: Label): boolean {
    return this.subtests.at(-1)?.label === label;
  }

  // Inside a subtest an exception goes no further, and a failed check skips the rest. Both must be harmless.
  private takesPlainCode(statement: t.Statement): boolean {
    const {
      analysis: { calls },
      lifecycle: { form },
      needsUncaughtErrors,
    } = this.facts;
    if (needsUncaughtErrors || (form !== 'sync' && form !== 'load') || this.fn.script.frame) return false;
    return !isInTry(statement) && !calls.mayBeCaught(this.fn) && calls.runsOnce(statement, this.fn);
  }

  private kindOf(statement: t.Statement, takesCode: boolean): Kind {
    const assertion = this.assertions.get(statement.type === 'ExpressionStatement' ? statement.expression : statement);
    if (assertion) return assertion.mayFail ? 'failing' : 'passing';
    const site = this.sites.get(statement);
    const purpose = site && this.facts.expectations.purposes.get(site);
    if (purpose === 'heading' || purpose === 'spacer') return purpose;
    if (statement.type === 'EmptyStatement' || site?.kind === 'no-op') return 'removed';
    const movable =
      takesCode &&
      site?.kind !== 'description' &&
      !this.outside.has(statement) &&
      canMove(statement, (fn) => this.asserting.has(statement) || this.asserts(fn));
    if (this.asserting.has(statement)) return movable && !this.delicate.has(statement) ? 'passing' : 'nested';
    return !movable ? 'barrier' : statement.type === 'VariableDeclaration' ? 'declaration' : 'plain';
  }

  /** Makes subtests of a run, leaving out the code before and after that does not belong in one. */
  private addRun(run: Item[], label: Label | undefined, keepsTail: boolean): void {
    const isCheck = ({ kind }: Item): boolean => kind === 'passing' || kind === 'failing';
    const firstCheck = run.findIndex(isCheck);
    if (firstCheck < 0) return;
    const lastCheck = run.findLastIndex(isCheck);
    const tail = run.slice(lastCheck + 1);
    const end = keepsTail && tail.every(({ kind }) => kind === 'plain') ? run.length : lastCheck + 1;
    const isSetUp = (item: Item, index: number): boolean =>
      index < firstCheck &&
      (item.kind === 'removed' || (item.kind === 'declaration' && !label && this.subtests.length === 0));
    const items = run.slice(run.findLastIndex(isSetUp) + 1, end);
    const range = { start: items[0]!.statement.start!, end: items.at(-1)!.statement.end! };
    const isShared = (declaration: t.VariableDeclaration): boolean =>
      this.facts.locality.namesSeenOutside(declaration, this.fn.script, range).length > 0;

    const pieces: Item[][] = [[]];
    for (const item of items) {
      const { statement } = item;
      // Under a label the code stays together, and only the names are declared outside.
      const staysIn = label !== undefined && pieces.at(-1)!.length > 0 && isHoistable(statement);
      if (statement.type === 'VariableDeclaration' && isShared(statement) && !staysIn) pieces.push([]);
      else pieces.at(-1)!.push(item);
    }
    if (pieces.length > 1)
      return pieces.forEach((piece, index) => this.addRun(piece, label, keepsTail && index === pieces.length - 1));

    const statements = items.map(({ statement }) => statement);
    const callsHelper = (statement: t.Statement): boolean =>
      statement.type === 'ExpressionStatement' && this.assertions.get(statement.expression)?.helper !== undefined;
    if (statements.every(callsHelper) || (this.facts.lifecycle.form === 'async' && statements.some(callsHelper))) {
      return statements.forEach((statement) => this.asserting.has(statement) && this.add([statement], label, []));
    }
    const hoisted: t.VariableDeclaration[] = [];
    for (const statement of statements.filter(({ type }) => type !== 'ExpressionStatement')) {
      runsAny(
        statement,
        (node) =>
          node.type === 'VariableDeclaration' && node.kind === 'var' && isShared(node) && hoisted.push(node) < 0,
      );
    }
    this.add(statements, label, hoisted);
  }

  private add(nodes: t.Node[], label: Label | undefined, hoisted: t.VariableDeclaration[]): void {
    const {
      fn,
      facts: {
        lifecycle: { form },
      },
    } = this;
    const assertions: Assertion[] = [];
    const collect = (node: t.Node): void => {
      const assertion = this.assertions.get(node);
      if (assertion) assertions.push(assertion);
      else if (this.asserting.has(node)) forEachChild(node, collect);
    };
    nodes.forEach(collect);
    const maySuspend = fn.node.type === 'Program' ? fn.script.goal === 'module' : fn.node.async || fn.node.generator;
    const waiting = maySuspend ? nodes.find((node) => runsAny(node, suspends)) : undefined;
    if (waiting)
      decline(
        fn.script,
        waiting,
        'unsupported-check',
        'A check that needs a subtest of its own cannot await in its arguments.',
      );
    const callsHelper = assertions.some(({ helper }) => helper);
    const isStep =
      callsHelper &&
      assertions.every(({ mayFail }) => !mayFail) &&
      (form === 'async' || (form === 'load' && fn.script.goal === 'handler'));
    this.subtests.push({ fn, nodes, assertions, label, hoisted, isStep });
  }
}
