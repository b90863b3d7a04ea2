import type * as t from '@babel/types';
import {
  bodyOf,
  forEachChild,
  isLoop,
  isWithin,
  parentOf,
  runsAny,
  statementOf,
  statementsIn,
  suspends,
} from '../analyse/ast.js';
import { isInTry, siblingOf, withAncestors } from '../analyse/control-flow.js';
import type { Fn } from '../analyse/scan.js';
import { decline } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { FlowPin } from '../ledger/pins.js';
import type { Assertion, AssertionFacts, Assertions } from './assertions.js';
import { commentsAbove, isRemark, startsParagraph } from './comments.js';
import { RELOADS } from './lifecycle.js';
import type { Locality } from './locality.js';
import { canMove, isHoistable } from './movable.js';
import { mentions } from './reach.js';
import type { Run } from './runs.js';

/** What names a subtest: the `debug` or the comment under which it stands. */
export type Label = { heading: Site } | { comments: t.Comment[] };

export interface Subtest {
  fn: Fn;
  /** Consecutive statements, or one expression. */
  nodes: t.Node[];
  assertions: Assertion[];
  /**
   * `test` opens a subtest. `step` is a step of the page's async_test, so that a failure ends the test and does not
   * leave it waiting. `non_fatal` is for where there can be neither, and a failure must not be swallowed or stop the page.
   */
  wrapper: 'test' | 'step' | 'non_fatal';
  runs: Run[];
  label?: Label;
  /** Nested `var` declarations whose names other code needs. */
  hoisted: t.VariableDeclaration[];
}

export interface SubtestFacts extends AssertionFacts {
  assertions: Assertions;
  locality: Locality;
}

type Kind = 'plain' | 'declaration' | 'passing' | 'failing' | 'removed' | 'heading' | 'spacer' | 'nested' | 'barrier';

interface Item {
  statement: t.Statement;
  kind: Kind;
}

export function planSubtests(facts: SubtestFacts): { subtests: Subtest[]; wrapped: Set<t.Node> } {
  const { analysis, assertions, lifecycle } = facts;
  const opening = [...assertions.byFn.keys()].filter((fn) => !assertions.modes.has(fn));
  const callers = analysis.calls.withCallers(opening, ({ kind }) => kind === 'call');
  const flow = facts.sites.filter(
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
  const sitesByStatement = new Map(facts.sites.map((site) => [statementOf(site.node), site]));
  const order = new Map(analysis.scripts.map((script, index) => [script, index]));
  const subtests = opening
    .flatMap((fn) => new Grouping(facts, fn, outside, sitesByStatement).subtests)
    .sort((a, b) => order.get(a.fn.script)! - order.get(b.fn.script)! || a.nodes[0]!.start! - b.nodes[0]!.start!);
  return { subtests, wrapped: new Set(subtests.flatMap(({ nodes }) => nodes)) };
}

/** Splits the body of one function into subtests. */
class Grouping {
  readonly subtests: Subtest[] = [];
  private readonly assertions: Map<t.Node, Assertion>;
  private readonly asserting: Set<t.Node>;
  private readonly pins: Map<t.Node, FlowPin>;
  private readonly isGuarded: boolean;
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
    this.pins = new Map(assertions.flatMap(({ pin }) => (pin ? [[pin.statement, pin]] : [])));
    this.isGuarded = assertions.some(({ guarded, node }) => guarded && !isInTry(node));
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
    const pinned = this.pins.get(node);
    if (pinned && pinned.kind !== 'length') {
      this.add([pinned.subject], undefined, []);
      return pinned.kind === 'taken' ? this.group(bodyOf((node as t.IfStatement).consequent), label) : undefined;
    }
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
    const items = statements.map((statement): Item => ({ statement, kind: this.kindOf(statement, takesCode) }));
    const hasHeadings = items.some(({ kind }) => kind === 'heading');
    const labels = this.commentLabels(items);
    for (const item of items) {
      const { statement } = item;
      const comments = labels.get(item) ?? [];
      // Blank lines of output alone give no names to what they would part.
      if (item.kind === 'spacer' && !hasHeadings) item.kind = 'removed';
      if (item.kind === 'heading' || item.kind === 'spacer') {
        flush(startsParagraph(this.fn.script, statement));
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

  /** The comments that say what the steps of a list are about. Each opens a paragraph, and has checks under it. */
  private commentLabels(items: Item[]): Map<Item, t.Comment[]> {
    const { script } = this.fn;
    const labels = new Map<Item, t.Comment[]>();
    let latest: [Item, t.Comment[]] | undefined;
    let hasUnlabelled = false;
    let previous: Item | undefined;
    for (const item of items) {
      const { statement, kind } = item;
      const comments =
        kind === 'removed' || statement.type === 'FunctionDeclaration' ? [] : commentsAbove(script, statement);
      // Where a page has no blank lines, a comment after a check opens the next step.
      const opensStep = (): boolean =>
        startsParagraph(script, statement) || !/^(plain|declaration)$/.test(previous!.kind);
      if (comments.length > 0 && !isRemark(comments) && opensStep()) latest = [item, comments];
      if (this.asserting.has(statement) && latest) labels.set(...latest);
      hasUnlabelled ||= this.asserting.has(statement) && !latest;
      previous = item;
    }
    // One comment halfway down a page is about its statement.
    return labels.size === 1 && hasUnlabelled ? new Map() : labels;
  }

  private asserts(fn: t.Node): boolean {
    return this.facts.assertions.modes.has(this.facts.analysis.program.fnAt(fn)!);
  }

  private opensSubtests(fn: t.Node): boolean {
    return this.facts.assertions.byFn.has(this.facts.analysis.program.fnAt(fn)!) && !this.asserts(fn);
  }

  private isUsed(label: Label): boolean {
    return this.subtests.at(-1)?.label === label;
  }

  // Inside a subtest an exception goes no further, and a failed check skips the rest. Both must be harmless.
  private takesPlainCode(statement: t.Statement): boolean {
    const { analysis, lifecycle, uncaughtErrors, caution, runs } = this.facts;
    const { fn } = this;
    if (
      uncaughtErrors !== 'fail' ||
      caution !== 'natural' ||
      fn.script.subframe ||
      this.isGuarded ||
      isInTry(statement)
    )
      return false;
    if (lifecycle.form !== 'sync' && lifecycle.form !== 'load') return false;
    const block = parentOf(statement)!;
    const holder = block.type === 'BlockStatement' ? parentOf(block)! : block;
    const table = isLoop(holder)
      ? holder
      : holder === fn.node
        ? analysis.calls.usesOf(fn).find(({ via }) => via === 'forEach')?.node
        : undefined;
    if (table && runs.isTable(table)) return analysis.calls.runsOnce(table, isLoop(holder) ? fn : fn.parent!);
    return analysis.calls.runsOnce(statement, fn);
  }

  private kindOf(statement: t.Statement, takesCode: boolean): Kind {
    const assertion = this.assertions.get(statement.type === 'ExpressionStatement' ? statement.expression : statement);
    if (assertion) return assertion.mayFail ? 'failing' : 'passing';
    const site = this.sites.get(statement);
    const purpose = site && this.facts.purposes.get(site);
    if (purpose === 'heading' || purpose === 'spacer') return purpose;
    if (statement.type === 'EmptyStatement' || site?.kind === 'no-op') return 'removed';
    const movable =
      takesCode &&
      site?.kind !== 'description' &&
      !this.outside.has(statement) &&
      canMove(statement, (fn) => (this.asserting.has(statement) && !this.opensSubtests(fn)) || this.asserts(fn));
    if (this.asserting.has(statement))
      return movable && !this.delicate.has(statement) && !this.hasParts(statement) ? 'passing' : 'nested';
    return !movable ? 'barrier' : statement.type === 'VariableDeclaration' ? 'declaration' : 'plain';
  }

  /** Whether the statement reads better as several subtests: a table, or steps with headings under an `if`. */
  private hasParts(statement: t.Statement): boolean {
    const { analysis, runs, purposes } = this.facts;
    if (isLoop(statement)) return analysis.calls.runsOnce(statement, this.fn) && runs.isTable(statement);
    const isHeading = (inner: t.Node): boolean => purposes.get(this.sites.get(inner)!) === 'heading';
    return statement.type === 'IfStatement' && bodyOf(statement.consequent).some(isHeading);
  }

  /** Makes subtests of a run, leaving out the code before and after that does not belong in one. */
  private addRun(run: Item[], label: Label | undefined, keepsTail: boolean): void {
    const isCheck = ({ kind }: Item): boolean => kind === 'passing' || kind === 'failing';
    const firstCheck = run.findIndex(isCheck);
    if (firstCheck < 0) return;
    const lastCheck = run.findLastIndex(isCheck);
    const tail = run.slice(lastCheck + 1);
    // What follows a blank line prepares the next step.
    const opens = ({ statement }: Item): boolean => startsParagraph(this.fn.script, statement);
    const end = keepsTail && tail.every((item) => item.kind === 'plain' && !opens(item)) ? run.length : lastCheck + 1;
    // The name of a row is made of its variables.
    const isRow = !this.facts.analysis.calls.runsOnce(run[0]!.statement, this.fn);
    // The constants at the top of a page stay there.
    const lastOpening = run.findLastIndex((item, index) => index <= firstCheck && opens(item));
    // So does the object that a page is about, unless each paragraph makes one of its own.
    const declaresMore = run.slice(firstCheck, lastCheck).some(({ kind }) => kind === 'declaration');
    const leadsToCheck = (index: number): boolean =>
      !declaresMore && run.slice(index, firstCheck).every(({ kind }) => kind !== 'plain');
    const isSetUp = ({ kind }: Item, index: number): boolean =>
      index < firstCheck &&
      (kind === 'removed' ||
        (kind === 'declaration' &&
          (isRow || (!label && this.subtests.length === 0 && (index < lastOpening || leadsToCheck(index))))));
    let start = run.findLastIndex(isSetUp) + 1;
    // A subtest takes a paragraph of set-up whole, or leaves it outside.
    while (start < firstCheck && !isRow && this.continuesSetUp(run[start]!)) start++;
    const items = run.slice(start, end);
    const range = { start: items[0]!.statement.start!, end: items.at(-1)!.statement.end! };
    const isShared = (declaration: t.VariableDeclaration): boolean =>
      this.facts.locality.namesSeenOutside(declaration, this.fn.script, range).length > 0;

    const pieces: Item[][] = [[]];
    for (const item of items) {
      const { statement } = item;
      // Under a label the code stays together, and only the names are declared outside.
      const staysIn = label !== undefined && pieces.at(-1)!.some(isCheck) && isHoistable(statement);
      if (statement.type === 'VariableDeclaration' && isShared(statement) && !staysIn) pieces.push([]);
      else pieces.at(-1)!.push(item);
    }
    if (pieces.length > 1)
      return pieces.forEach((piece, index) => this.addRun(piece, label, keepsTail && index === pieces.length - 1));

    const statements = items.map(({ statement }) => statement);
    const callsHelper = (statement: t.Statement): boolean =>
      statement.type === 'ExpressionStatement' && this.assertions.get(statement.expression)?.call !== undefined;
    if (
      (statements.every(callsHelper) && !isRow && !label) ||
      (this.facts.lifecycle.form === 'async' && statements.some(callsHelper))
    ) {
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

  /** Whether the statement before it is set-up too, and in the same paragraph. */
  private continuesSetUp({ statement }: Item): boolean {
    const previous = siblingOf(statement, -1);
    if (!previous || startsParagraph(this.fn.script, statement) || this.asserting.has(previous)) return false;
    const site = this.sites.get(previous);
    const isSetUp =
      previous.type === 'VariableDeclaration' ||
      (previous.type === 'ExpressionStatement' && (!site || site.kind === 'run'));
    return isSetUp && commentsAbove(this.fn.script, statement).length === 0 && !this.isTaken(previous);
  }

  private isTaken(statement: t.Statement): boolean {
    return this.subtests.at(-1)?.nodes.at(-1) === statement;
  }

  private add(nodes: t.Node[], label: Label | undefined, hoisted: t.VariableDeclaration[]): void {
    const { fn } = this;
    const assertions: Assertion[] = [];
    const collect = (node: t.Node): void => {
      const assertion = this.assertions.get(node);
      if (assertion) assertions.push(assertion);
      else if (this.asserting.has(node)) forEachChild(node, collect);
    };
    nodes.forEach(collect);
    const runs = this.facts.runs.of(
      nodes[0]!,
      fn,
      assertions.flatMap(({ prints }) => prints).sort((a, b) => a.at - b.at),
    );
    const wrapper = this.wrapperFor(assertions, runs);
    if (!wrapper) return;
    const maySuspend = fn.node.type === 'Program' ? fn.script.goal === 'module' : fn.node.async || fn.node.generator;
    const waiting = maySuspend ? nodes.find((node) => runsAny(node, suspends)) : undefined;
    if (
      waiting &&
      wrapper === 'step' &&
      !assertions.some(({ guarded }) => guarded) &&
      this.facts.uncaughtErrors === 'fail'
    )
      return;
    if (waiting)
      decline(
        fn.script,
        waiting,
        'unsupported-check',
        'A check that needs a subtest of its own cannot await in its arguments.',
      );
    this.subtests.push({ fn, nodes, assertions, label, hoisted, wrapper, runs });
  }

  /** `testFailed("…"); finishJSTest();`, where the failure can end the test by itself. */
  private endsInFailure([first, another]: Assertion[]): boolean {
    const site = first?.site;
    const { lifecycle, account, uncaughtErrors, analysis } = this.facts;
    const statement =
      site && !another && (site.kind === 'fail' || account.unreached.has(site)) && statementOf(site.node);
    const next = statement && this.sites.get(siblingOf(statement, 1));
    const canEnd = lifecycle.form === 'async' || (lifecycle.form === 'done' && !mentions(analysis, RELOADS));
    return (
      Boolean(next) && (next as Site).kind === 'finish' && canEnd && !lifecycle.reloads && uncaughtErrors === 'fail'
    );
  }

  /** Undefined where the harness gets the failure as it is. */
  private wrapperFor(assertions: Assertion[], runs: Run[]): Subtest['wrapper'] | undefined {
    const { form } = this.facts.lifecycle;
    const isTop = !this.fn.parent && this.fn.script.goal !== 'handler' && !this.fn.script.subframe;
    const [mayFail, guarded] = [assertions.some((one) => one.mayFail), assertions.some((one) => one.guarded)];
    if (form === 'single' || (form === 'helper' && !isTop) || (form === 'promise' && !isTop && !mayFail))
      return guarded ? 'non_fatal' : undefined;
    if (!mayFail && !guarded && this.endsInFailure(assertions)) return form === 'async' ? 'step' : undefined;
    if (mayFail || this.facts.lifecycle.reloads || (form !== 'async' && form !== 'load')) return 'test';
    const isOnce = runs.length <= 1 && !runs[0]?.repeats;
    const mayStopPage = assertions.some(({ call }) => call) && (form === 'async' || !isTop);
    return mayStopPage || !isOnce || (form === 'async' && !isTop) ? 'step' : 'test';
  }
}
