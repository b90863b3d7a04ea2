import type * as t from '@babel/types';

const FUNCTION_TYPES = new Set([
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
  'ObjectMethod',
  'ClassMethod',
  'ClassPrivateMethod',
]);
const NOT_CHILDREN = new Set(['loc', 'extra', 'parent', 'ref', 'errors', 'comments']);

/** Set for every node by the one walk over its script. */
export function parentOf(node: t.Node): t.Node | undefined {
  return (node as { parent?: t.Node }).parent;
}

export function forEachChild(node: t.Node, visit: (child: t.Node) => void): void {
  // Most nodes are of these types, and naming their children is much quicker than searching for them.
  switch (node.type) {
    case 'Identifier':
    case 'StringLiteral':
    case 'NumericLiteral':
    case 'BooleanLiteral':
    case 'TemplateElement':
      return;
    case 'ExpressionStatement':
      return visit(node.expression);
    case 'MemberExpression':
      visit(node.object);
      return visit(node.property);
    case 'BinaryExpression':
    case 'AssignmentExpression':
      visit(node.left);
      return visit(node.right);
    case 'CallExpression':
      visit(node.callee);
      for (const argument of node.arguments) visit(argument);
      return;
  }
  const fields = node as unknown as Record<string, unknown>;
  for (const key in fields) {
    const value = fields[key];
    if (typeof value !== 'object' || value === null || NOT_CHILDREN.has(key)) continue;
    if (!Array.isArray(value)) visit(value as t.Node);
    else for (const item of value) if (item) visit(item as t.Node);
  }
}

/** Whether `test` holds for the node or one below it, leaving out the bodies of nested functions. */
export function runsAny(node: t.Node, test: (node: t.Node) => boolean): boolean {
  let found = test(node);
  if (!found && !isFunction(node)) forEachChild(node, (child) => (found ||= runsAny(child, test)));
  return found;
}

/** Whether `test` holds for the node or any below it. */
export function anyNode(node: t.Node, test: (node: t.Node) => boolean): boolean {
  let found = test(node);
  if (!found) forEachChild(node, (child) => (found ||= anyNode(child, test)));
  return found;
}

/** The node and all below it, in source order. */
export function nodesIn(root: t.Node): t.Node[] {
  const nodes: t.Node[] = [];
  const add = (node: t.Node): void => {
    nodes.push(node);
    forEachChild(node, add);
  };
  add(root);
  return nodes;
}

export function isFunction(node: t.Node): node is t.Function {
  return FUNCTION_TYPES.has(node.type);
}

export function isLoop(node: t.Node): node is t.Loop {
  return node.type.startsWith('For') || node.type.endsWith('WhileStatement');
}

export function isWithin(node: t.Node, outer: t.Node): boolean {
  return node.start! >= outer.start! && node.end! <= outer.end!;
}

export function stringValue(node: t.Node | null | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return node.value;
  return node?.type === 'TemplateLiteral' && node.expressions.length === 0
    ? (node.quasis[0]?.value.cooked ?? undefined)
    : undefined;
}

export function propertyName(node: t.Node | undefined): string | undefined {
  if (node?.type !== 'MemberExpression' && node?.type !== 'OptionalMemberExpression') return undefined;
  return node.computed ? stringValue(node.property) : (node.property as t.Identifier).name;
}

/** `b` for both `b` and `a.b`. */
export function lastName(node: t.Node): string | undefined {
  return node.type === 'Identifier' ? node.name : propertyName(node);
}

/** The call of which this node is the callee. */
export function callOf(callee: t.Node): t.CallExpression | undefined {
  const parent = parentOf(callee);
  const isCall = parent?.type === 'CallExpression' || parent?.type === 'OptionalCallExpression';
  return isCall && parent.callee === callee ? (parent as t.CallExpression) : undefined;
}

/** The call to which this node is an argument. */
export function callTaking(argument: t.Node): t.CallExpression | undefined {
  const parent = parentOf(argument);
  return parent?.type === 'CallExpression' && parent.callee !== argument ? parent : undefined;
}

/** The member expression of which this node is the object. */
export function memberOn(object: t.Node): t.MemberExpression | undefined {
  const parent = parentOf(object);
  const isMember = parent?.type === 'MemberExpression' || parent?.type === 'OptionalMemberExpression';
  return isMember && parent.object === object ? (parent as t.MemberExpression) : undefined;
}

/** The statement that consists of this expression alone. */
export function statementOf(node: t.Node): t.Statement | undefined {
  if (node.type.endsWith('Statement') || node.type === 'VariableDeclaration') return node as t.Statement;
  const parent = parentOf(node);
  return parent?.type === 'ExpressionStatement' ? parent : undefined;
}

/** What a declaration or a plain assignment gives to this target. */
export function assignedValue(target: t.Node): t.Node | undefined {
  const parent = parentOf(target);
  if (parent?.type === 'VariableDeclarator' && parent.id === target) return parent.init ?? undefined;
  if (parent?.type === 'FunctionDeclaration' || parent?.type === 'FunctionExpression')
    return parent.id === target ? parent : undefined;
  return parent?.type === 'AssignmentExpression' && parent.left === target && parent.operator === '='
    ? parent.right
    : undefined;
}

/** The variable or member of the declaration or assignment that this node is part of. */
export function targetOf(value: t.Node): t.Node | undefined {
  const parent = parentOf(value);
  if (parent?.type === 'VariableDeclarator') return parent.id;
  return parent?.type === 'AssignmentExpression' ? parent.left : undefined;
}

/** The statement that does nothing but give this target a value. */
export function assigningStatement(target: t.Node): t.Statement | undefined {
  const parent = parentOf(target)!;
  if (parent.type !== 'VariableDeclarator')
    return parent.type === 'AssignmentExpression' ? statementOf(parent) : undefined;
  const declaration = parentOf(parent) as t.VariableDeclaration;
  return declaration.declarations.length === 1 && !isLoop(parentOf(declaration)!) ? declaration : undefined;
}

export function isWritten(node: t.Node): boolean {
  const parent = parentOf(node);
  switch (parent?.type) {
    case 'AssignmentExpression':
    case 'AssignmentPattern':
    case 'ForInStatement':
    case 'ForOfStatement':
      return parent.left === node;
    case 'ObjectProperty':
      return parent.value === node && parentOf(parent)?.type === 'ObjectPattern';
    default:
      return parent?.type === 'UpdateExpression' || parent?.type === 'ArrayPattern' || parent?.type === 'RestElement';
  }
}

export function statementsIn(node: t.Node | undefined): t.Statement[] | undefined {
  if (node?.type === 'SwitchCase') return node.consequent;
  return node?.type === 'BlockStatement' || node?.type === 'Program' ? node.body : undefined;
}

/** The statements of a block, or the one that stands in its place. */
export function bodyOf(statement: t.Statement): t.Statement[] {
  return statement.type === 'BlockStatement' ? statement.body : [statement];
}

export function hasSideEffects(node: t.Node): boolean {
  return runsAny(
    node,
    (inner) =>
      /^(Call|OptionalCall|New|Assignment|Update|Await|Yield|TaggedTemplate)Expression$/.test(inner.type) ||
      (inner.type === 'UnaryExpression' && inner.operator === 'delete'),
  );
}

export function suspends(node: t.Node): boolean {
  return (
    node.type === 'AwaitExpression' || node.type === 'YieldExpression' || (node.type === 'ForOfStatement' && node.await)
  );
}

/** The text of a string literal, or of one piece of a template literal. */
export function textOf(string: t.StringLiteral | t.TemplateElement): string {
  return string.type === 'StringLiteral' ? string.value : string.value.raw;
}
