import type * as t from '@babel/types';
import {
  assignedValue,
  callOf,
  callTaking,
  isWritten,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  stringValue,
} from './ast.js';
import type { CallGraph } from './call-graph.js';
import { isBareDeclaration, writesTo, type PageProgram } from './program.js';
import type { Binding, Ref } from './scan.js';

const MUTATORS = /^(push|pop|shift|unshift|splice|sort|reverse|fill)$/;

/**
 * Where a variable's values are written, whatever the order: after `var x = "a"; f(x); f("b");` the parameter of `f`
 * has the sources `"a"` and `"b"`. The trace gives the values themselves, but only on the paths that it follows.
 */
export class Definitions {
  private readonly origins = new Map<Binding, t.Node[]>();
  private readonly mutated = new Map<Binding, boolean>();

  /** @param changedInStrings globals that evaluated strings assign to or mutate */
  constructor(
    private readonly program: PageProgram,
    private readonly calls: CallGraph,
    private readonly changedInStrings: ReadonlySet<string>,
  ) {}

  /** The expressions from which the value comes. One that cannot be traced stands for itself. */
  sourcesOf(node: t.Node): t.Node[] {
    if (node.type === 'ConditionalExpression')
      return [node.consequent, node.alternate].flatMap((branch) => this.sourcesOf(branch));
    const binding = this.bindingAt(node);
    if (binding) return this.sourcesOfBinding(binding) ?? [node];
    if (node.type === 'MemberExpression' && propertyName(node) !== 'length')
      return this.membersOf(node.object, keyOf(node)) ?? [node];
    return [node];
  }

  /** Each text that the value can have, where all are written in the page. */
  textsOf(node: t.Node): string[] | undefined {
    const texts = this.sourcesOf(node).map(stringValue);
    return texts.length > 0 && texts.every((text) => text !== undefined) ? [...new Set(texts)] : undefined;
  }

  private bindingAt(node: t.Node): Binding | undefined {
    const ref = this.program.refAt(node);
    if (ref || node.type !== 'Identifier') return ref?.binding;
    // A name in an evaluated string is a global.
    return this.program.globals.get(node.name);
  }

  private sourcesOfBinding(binding: Binding): t.Node[] | undefined {
    let sources = this.origins.get(binding);
    if (!sources) {
      const writes = writesTo(binding).filter((ref) => !isBareDeclaration(ref));
      if (writes.length === 0) return undefined;
      const untraced = writes[0]!.node;
      // In `a = b; b = a;` the search comes back to this variable.
      this.origins.set(binding, [untraced]);
      sources = writes.flatMap(
        (ref) => this.givenTo(ref)?.flatMap((value) => this.sourcesOf(value)) ?? [changeAt(ref)],
      );
      if (!binding.scope && this.changedInStrings.has(binding.name)) sources.push(untraced);
      this.origins.set(binding, (sources = [...new Set(sources)]));
    }
    return sources;
  }

  private givenTo(ref: Ref): t.Node[] | undefined {
    if (ref.declares === 'param') return this.argumentsFor(ref);
    const value = assignedValue(ref.node);
    if (value) return [value];
    const loop = ref.declares ? parentOf(parentOf(parentOf(ref.node)!)!) : parentOf(ref.node);
    return loop?.type === 'ForOfStatement' ? this.membersOf(loop.right, undefined) : undefined;
  }

  private argumentsFor({ node, scope: { fn } }: Ref): t.Node[] | undefined {
    const index = (fn.node as t.Function).params.indexOf(node as t.Identifier);
    const given = this.calls.usesOf(fn).map(({ kind, node: call, via }) => {
      if (index < 0 || kind !== 'call') return undefined;
      const { callee, arguments: args } = call as t.CallExpression;
      if (via)
        return index === 0 && callee.type === 'MemberExpression' ? this.membersOf(callee.object, undefined) : undefined;
      const plain = this.program.functionOf(callee) === fn && args.every(({ type }) => type !== 'SpreadElement');
      return plain && args[index] ? [args[index]] : undefined;
    });
    return given.length > 0 && given.every((values) => values !== undefined) ? given.flat() : undefined;
  }

  /** The members of array and object literals that nothing changes: all, or those under `key`. */
  private membersOf(container: t.Node, key: string | undefined): t.Node[] | undefined {
    let root = container;
    while (root.type === 'MemberExpression') root = root.object;
    const binding = this.bindingAt(root);
    if (binding && this.isMutated(binding)) return undefined;
    const members = this.sourcesOf(container).flatMap((source) => literalMembers(source, key) ?? [undefined]);
    return members.length > 0 && members.every((member) => member)
      ? members.flatMap((member) => this.sourcesOf(member!))
      : undefined;
  }

  /** `list[0] = x`, `list.push(x)`, or `shuffle(list)` with a function that is not the page's. */
  private isMutated(binding: Binding): boolean {
    let mutated = this.mutated.get(binding);
    mutated ??= binding.refs.some(({ node }) => {
      let access = node;
      while (memberOn(access)) access = memberOn(access)!;
      if (access === node) return callTaking(node) !== undefined && !this.program.functionOf(callTaking(node)!.callee);
      return isWritten(access) || (callOf(access) !== undefined && MUTATORS.test(propertyName(access) ?? ''));
    });
    this.mutated.set(binding, mutated);
    return mutated;
  }
}

/** The `i++` or `i += n` at this reference, or else the reference itself. */
function changeAt({ node }: Ref): t.Node {
  const parent = parentOf(node)!;
  return parent.type === 'UpdateExpression' || parent.type === 'AssignmentExpression' ? parent : node;
}

function keyOf(member: t.MemberExpression): string | undefined {
  return member.property.type === 'NumericLiteral' ? String(member.property.value) : propertyName(member);
}

function literalMembers(literal: t.Node, key: string | undefined): (t.Node | null | undefined)[] | undefined {
  if (literal.type === 'ArrayExpression') return key === undefined ? literal.elements : [literal.elements[Number(key)]];
  if (literal.type !== 'ObjectExpression') return undefined;
  const values = literal.properties
    .filter(
      (property) =>
        key === undefined ||
        property.type !== 'ObjectProperty' ||
        (stringValue(property.key) ?? lastName(property.key)) === key,
    )
    .map((property) => (property.type === 'ObjectProperty' ? property.value : undefined));
  return values.length > 0 ? values : undefined;
}
