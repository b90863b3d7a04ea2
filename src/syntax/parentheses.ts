// recast knows the parentheses of what it prints itself, but sees neither the old code inside that, nor that around it.
import type * as t from '@babel/types';
import { parentOf } from '../analyse/ast.js';
import { isSyntaxField } from './nodes.js';

/** Where an expression stands. */
export interface Slot {
  parent: t.Node;
  key: string;
  /** What its first token is also the first token of. */
  opens?: 'statement' | 'arrow body';
}

const [SEQUENCE, ASSIGNMENT, CONDITION, LOOSEST_OPERATOR] = [0, 1, 2, 3];
const OPERATORS = [
  '?? ||',
  '&&',
  '|',
  '^',
  '&',
  '== != === !==',
  '< > <= >= in instanceof',
  '<< >> >>>',
  '+ -',
  '* / %',
  '**',
];
const PRECEDENCE = new Map(
  OPERATORS.flatMap((level, index) => level.split(' ').map((operator) => [operator, LOOSEST_OPERATOR + index])),
);
const UNARY = LOOSEST_OPERATOR + OPERATORS.length;
const [UPDATE, MEMBER] = [UNARY + 1, UNARY + 2];

const COMPARES = /^([=!]==?|[<>]=?|in|instanceof)$/;
const TAKES_SEQUENCE = /^(?!ForOf)\w+Statement$|^(SwitchCase|TemplateLiteral|ParenthesizedExpression)$/;
const FIRST_CHILD = /^(object|callee|tag|left|test)$/;
const MISREAD_AT_START = { statement: /^(\{|(async )?function\b|class\b|let\s*\[)/, 'arrow body': /^\{/ };

export function needsParentheses(node: t.Node, slot: Slot): boolean {
  const { parent, key } = slot;
  if (precedenceOf(node) < loosestIn(slot)) return true;
  switch (node.type) {
    // `a ?? b || c` is a syntax error.
    case 'LogicalExpression':
      return parent.type === 'LogicalExpression' && (parent.operator === '??') !== (node.operator === '??');
    // `a < b == c` is valid, but hard to read.
    case 'BinaryExpression':
      return parent.type === 'BinaryExpression' && COMPARES.test(parent.operator) && COMPARES.test(node.operator);
    // `- -a` would be printed as `--a`.
    case 'UnaryExpression':
    case 'UpdateExpression':
      return parent.type === 'UnaryExpression' && /[+-]/.test(parent.operator) && node.operator[0] === parent.operator;
    case 'NumericLiteral':
      return key === 'object';
    // `(a?.b).c` throws where `a?.b.c` does not.
    case 'OptionalMemberExpression':
    case 'OptionalCallExpression':
      return loosestIn(slot) === MEMBER && !parent.type.startsWith('Optional');
    default:
      return parent.type === 'NewExpression' && key === 'callee' && startsWithCall(node);
  }
}

/** Whether code that starts so would be taken for a block or a declaration here. */
export function isMisread(text: string, { opens }: Slot): boolean {
  return opens !== undefined && MISREAD_AT_START[opens].test(text);
}

/** The slot of a child of a new node. */
export function slotIn(parent: t.Node, key: string, isFirst: boolean, outer: Slot | undefined): Slot {
  if (parent.type === 'ExpressionStatement') return { parent, key, opens: 'statement' };
  if (parent.type === 'ArrowFunctionExpression' && key === 'body') return { parent, key, opens: 'arrow body' };
  const leads =
    parent.type === 'SequenceExpression' ? isFirst : FIRST_CHILD.test(key) && parent.type !== 'NewExpression';
  return { parent, key, opens: leads ? outer?.opens : undefined };
}

/** The slot of an old node, for what takes its place. Undefined where it has parentheses, which stay. */
export function slotOf(node: t.Node): Slot | undefined {
  if (node.extra?.parenthesized) return undefined;
  const parent = parentOf(node)!;
  const fields = parent as unknown as Record<string, unknown>;
  const holdsIt = (value: unknown): boolean => value === node || (Array.isArray(value) && value.includes(node));
  const key = Object.keys(fields).find((name) => isSyntaxField(name) && holdsIt(fields[name]))!;
  const leads = parent.start === node.start && parent.type.endsWith('Expression');
  return slotIn(parent, key, leads, leads ? slotOf(parent) : undefined);
}

function precedenceOf(node: t.Node): number {
  switch (node.type) {
    case 'SequenceExpression':
      return SEQUENCE;
    case 'AssignmentExpression':
    case 'ArrowFunctionExpression':
    case 'YieldExpression':
      return ASSIGNMENT;
    case 'ConditionalExpression':
      return CONDITION;
    case 'LogicalExpression':
    case 'BinaryExpression':
      return PRECEDENCE.get(node.operator)!;
    case 'UnaryExpression':
    case 'AwaitExpression':
      return UNARY;
    case 'UpdateExpression':
      return UPDATE;
    // `new Date.getTime()` is not `(new Date).getTime()`.
    case 'NewExpression':
      return node.end != null && node.end === node.callee.end ? UPDATE : MEMBER;
    default:
      return MEMBER;
  }
}

/** The lowest precedence that can stand in the slot without parentheses. */
function loosestIn({ parent, key }: Slot): number {
  if (key === 'callee' || key === 'tag' || key === 'superClass') return MEMBER;
  switch (parent.type) {
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return key === 'object' ? MEMBER : SEQUENCE;
    case 'ConditionalExpression':
      return key === 'test' ? LOOSEST_OPERATOR : ASSIGNMENT;
    case 'LogicalExpression':
    case 'BinaryExpression':
      if (parent.operator === '**') return key === 'left' ? UPDATE : PRECEDENCE.get('**')!;
      return PRECEDENCE.get(parent.operator)! + (key === 'left' ? 0 : 1);
    case 'UnaryExpression':
    case 'AwaitExpression':
    case 'UpdateExpression':
      return UNARY;
    default:
      return TAKES_SEQUENCE.test(parent.type) ? SEQUENCE : ASSIGNMENT;
  }
}

function startsWithCall(node: t.Node): boolean {
  return node.type === 'CallExpression' || (node.type === 'MemberExpression' && startsWithCall(node.object));
}
