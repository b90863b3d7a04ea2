import type * as t from '@babel/types';
import {
  assignedValue,
  callOf,
  callTaking,
  forEachChild,
  isFunction,
  isWritten,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  stringValue,
} from './ast.js';
import type { CallGraph } from './call-graph.js';
import { isBareDeclaration, writesTo, type Program } from './program.js';
import type { Binding, Ref } from './scan.js';

export type ValueType = 'number' | 'string' | 'boolean' | 'array' | 'function' | 'other' | 'unknown';

const MUTATORS = /^(push|pop|shift|unshift|splice|sort|reverse|fill)$/;
const RETURNS: [RegExp, ValueType][] = [
  [
    /^(Number|parseInt|parseFloat|indexOf|lastIndexOf|charCodeAt|getTime|UTC|now|floor|ceil|round|abs|pow|sqrt)$/,
    'number',
  ],
  [
    /^(String|toString|join|toFixed|toLowerCase|toUpperCase|substring|substr|charAt|trim|replace|stringify|fromCharCode)$/,
    'string',
  ],
  [
    /^(Array|split|match|exec|slice|splice|concat|map|filter|sort|reverse|keys|values|from|parse|eval|getOwnPropertyNames)$/,
    'array',
  ],
];

/** What an expression can evaluate to, as far as the page's source tells. */
export class Values {
  private readonly origins = new Map<Binding, t.Node[]>();
  private readonly mutated = new Map<Binding, boolean>();

  /**
   * @param changedInStrings globals that evaluated strings assign to or mutate
   * @param arraysInStrings those of them that get an array there
   */
  constructor(
    private readonly program: Program,
    private readonly calls: CallGraph,
    private readonly changedInStrings: Set<string>,
    private readonly arraysInStrings: Set<string>,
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

  typesOf(node: t.Node, depth = 0): Set<ValueType> {
    if (depth > 4) return new Set(['unknown']);
    const types = new Set<ValueType>();
    for (const source of this.sourcesOf(node)) for (const type of this.typesOfSource(source, depth)) types.add(type);
    return types;
  }

  isAlways(node: t.Node, ...types: ValueType[]): boolean {
    const found = this.typesOf(node);
    return found.size > 0 && found.size === types.filter((type) => found.has(type)).length;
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

  private typesOfSource(node: t.Node, depth: number): ValueType[] {
    if (isFunction(node)) return ['function'];
    switch (node.type) {
      case 'NumericLiteral':
      case 'UpdateExpression':
        return ['number'];
      case 'StringLiteral':
      case 'DirectiveLiteral':
      case 'TemplateLiteral':
        return ['string'];
      case 'BooleanLiteral':
        return ['boolean'];
      case 'ArrayExpression':
        return ['array'];
      case 'NullLiteral':
      case 'ObjectExpression':
      case 'RegExpLiteral':
        return ['other'];
      case 'Identifier':
        if (this.arraysInStrings.has(node.name)) return ['unknown', 'array'];
        return [/^(NaN|Infinity)$/.test(node.name) ? 'number' : node.name === 'undefined' ? 'other' : 'unknown'];
      case 'MemberExpression':
        return [propertyName(node) === 'length' ? 'number' : 'unknown'];
      case 'UnaryExpression':
        return [
          ({ '!': 'boolean', delete: 'boolean', typeof: 'string', void: 'other' } as Record<string, ValueType>)[
            node.operator
          ] ?? 'number',
        ];
      case 'LogicalExpression':
        return [...this.typesOf(node.left, depth + 1), ...this.typesOf(node.right, depth + 1)];
      case 'AssignmentExpression':
        return /^\+?=$/.test(node.operator) ? [...this.typesOf(node.right, depth + 1)] : ['number'];
      case 'BinaryExpression':
        return [this.typeOfOperation(node, depth)];
      case 'CallExpression':
      case 'NewExpression':
        return this.typesReturned(node, depth);
      default:
        return ['unknown'];
    }
  }

  private typeOfOperation({ operator, left, right }: t.BinaryExpression, depth: number): ValueType {
    if (/^([=!]==?|[<>]=?|in|instanceof)$/.test(operator)) return 'boolean';
    if (operator !== '+') return 'number';
    const sides = [left, right].map((side) => [...this.typesOf(side, depth + 1)].join());
    return sides.includes('string') ? 'string' : sides.every((side) => side === 'number') ? 'number' : 'other';
  }

  private typesReturned(call: t.CallExpression | t.NewExpression, depth: number): ValueType[] {
    const name = lastName(call.callee) ?? '';
    if (call.type === 'NewExpression') return [name === 'Array' ? 'array' : 'other'];
    const [callee] = this.sourcesOf(call.callee);
    if (!callee || !isFunction(callee)) return [RETURNS.find(([names]) => names.test(name))?.[1] ?? 'unknown'];
    return ['unknown', ...returnedBy(callee).flatMap((value) => [...this.typesOf(value, depth + 2)])];
  }
}

function returnedBy({ body }: t.Function): t.Node[] {
  if (body.type !== 'BlockStatement') return [body];
  const returned: t.Node[] = [];
  const visit = (node: t.Node): void => {
    if (node.type === 'ReturnStatement' && node.argument) returned.push(node.argument);
    else if (!isFunction(node)) forEachChild(node, visit);
  };
  visit(body);
  return returned;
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
