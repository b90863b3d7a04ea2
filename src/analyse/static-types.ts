import type * as t from '@babel/types';
import { forEachChild, isFunction, lastName, propertyName } from './ast.js';
import type { CallGraph } from './call-graph.js';
import { Definitions } from './definitions.js';
import type { PageProgram } from './program.js';

export type ValueType = 'number' | 'string' | 'boolean' | 'array' | 'function' | 'other' | 'unknown';

/** What a built-in of that name returns, as in `text.split(",")`. */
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

/** The types that an expression can have, going by the form of its sources: `a < b` is a boolean whatever `a` is. */
export class StaticTypes extends Definitions {
  /** @param arraysInStrings globals that get an array in an evaluated string, as in `evalAndLog("list = []")` */
  constructor(
    program: PageProgram,
    calls: CallGraph,
    changedInStrings: ReadonlySet<string>,
    private readonly arraysInStrings: ReadonlySet<string>,
  ) {
    super(program, calls, changedInStrings);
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
