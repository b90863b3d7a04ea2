import type * as t from '@babel/types';
import { MAX_BRACKETS, MAX_NESTING } from '../model/limits.js';
import { forEachChild, isFunction, isWritten } from './ast.js';
import { decline, type Script } from './script.js';

/** A function, or the top level of a script. */
export interface Fn {
  node: t.Function | t.Program;
  script: Script;
  parent?: Fn;
  strict: boolean;
  usesThis: boolean;
  returnsValue: boolean;
  throws: boolean;
  /** It has a `with` statement, or lies in a function that has one. */
  hasWith: boolean;
}

export interface Scope {
  node: t.Node;
  parent?: Scope;
  fn: Fn;
  /** Undefined for the global scope, whose names belong to the page as a whole. */
  bindings?: Map<string, Binding>;
}

export type Declaration = 'var' | 'let' | 'function' | 'param';

export interface Binding {
  name: string;
  /** Undefined for a global. */
  scope?: Scope;
  refs: Ref[];
  /** For `writesTo`. In a WeakMap this would keep each page's syntax tree alive until a full collection. */
  writes?: Ref[];
}

export interface Ref {
  /** An identifier, or a member expression such as `window.x`. */
  node: t.Node;
  name: string;
  scope: Scope;
  declares?: Declaration;
  writes: boolean;
  binding?: Binding;
}

/** What the one walk over a script collects. */
export interface Scan {
  top: Fn;
  fns: Fn[];
  refs: Ref[];
  strings: (t.StringLiteral | t.TemplateElement)[];
  regExps: t.RegExpLiteral[];
  /** Each `this` that is the global object. */
  globalThis: Ref[];
}

const OPENS_SCOPE = new Set([
  'BlockStatement',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'SwitchStatement',
  'CatchClause',
  'WithStatement',
  'ClassExpression',
]);

export function scan(program: t.Program, script: Script, ownScope: boolean): Scan {
  const result: Omit<Scan, 'top'> = { fns: [], refs: [], strings: [], regExps: [], globalThis: [] };
  const declared = new Map<t.Node, [Declaration, Scope]>();

  const openFn = (node: Fn['node'], parent?: Fn): Fn => {
    const body = node.type === 'Program' ? node : node.body;
    const strict =
      parent?.strict ||
      program.sourceType === 'module' ||
      node.type.startsWith('Class') ||
      ('directives' in body && body.directives.some(({ value }) => value.value === 'use strict'));
    const fn = {
      node,
      script,
      parent,
      strict,
      usesThis: false,
      returnsValue: body.type !== 'Program' && body.type !== 'BlockStatement',
      throws: false,
      hasWith: parent?.hasWith ?? false,
    };
    result.fns.push(fn);
    return fn;
  };

  const declare = (pattern: t.Node | null | undefined, kind: Declaration, scope: Scope): void => {
    for (const id of patternNames(pattern)) {
      declared.set(id, [kind, scope]);
      if (scope.bindings && !scope.bindings.has(id.name))
        scope.bindings.set(id.name, { name: id.name, scope, refs: [] });
    }
  };

  const enter = (node: t.Node, parent: t.Node, scope: Scope): Scope => {
    if (isFunction(node)) {
      const inner = { node, parent: scope, fn: openFn(node, scope.fn), bindings: new Map<string, Binding>() };
      if (node.type === 'FunctionDeclaration') declare(node.id, 'function', scope.fn.strict ? scope : varScope(scope));
      if (node.type === 'FunctionExpression') declare(node.id, 'function', inner);
      for (const param of node.params) declare(param, 'param', inner);
      return inner;
    }
    const inner = OPENS_SCOPE.has(node.type)
      ? { node, parent: scope, fn: scope.fn, bindings: new Map<string, Binding>() }
      : scope;
    switch (node.type) {
      case 'Identifier':
        if (namesVariable(node, parent)) {
          const [declares, home] = declared.get(node) ?? [undefined, scope];
          const ref = {
            node,
            name: node.name,
            scope: declares === 'function' ? home : scope,
            declares,
            writes: declares !== undefined || isWritten(node),
          };
          result.refs.push(((node as { ref?: Ref }).ref = ref));
        }
        break;
      case 'StringLiteral':
      case 'TemplateElement':
        result.strings.push(node);
        break;
      case 'RegExpLiteral':
        result.regExps.push(node);
        break;
      case 'VariableDeclaration':
        for (const { id } of node.declarations)
          declare(id, node.kind === 'var' ? 'var' : 'let', node.kind === 'var' ? varScope(scope) : scope);
        break;
      case 'ClassDeclaration':
      case 'ClassExpression':
        declare(node.id, 'let', inner);
        break;
      case 'CatchClause':
        declare(node.param, 'let', inner);
        break;
      case 'ImportDeclaration':
        for (const { local } of node.specifiers) declare(local, 'let', scope);
        break;
      case 'ThisExpression': {
        let owner = scope.fn;
        while (owner.node.type === 'ArrowFunctionExpression') owner = owner.parent!;
        owner.usesThis = true;
        if (!owner.parent && !ownScope) result.globalThis.push({ node, name: 'this', scope, writes: false });
        break;
      }
      case 'ReturnStatement':
        scope.fn.returnsValue ||= Boolean(node.argument);
        break;
      case 'WithStatement':
        scope.fn.hasWith = true;
        break;
      case 'ThrowStatement':
        scope.fn.throws = true;
    }
    return inner;
  };

  const visitChildren = (parent: t.Node, scope: Scope, depth: number, brackets: number): void => {
    if (depth > MAX_NESTING || brackets > MAX_BRACKETS) {
      const limit =
        depth > MAX_NESTING ? `The code nests more than ${MAX_NESTING}` : `Brackets nest more than ${MAX_BRACKETS}`;
      decline(script, program === script.program ? parent : 0, 'too-deep', `${limit} deep.`);
    }
    forEachChild(parent, (node) => {
      (node as { parent?: t.Node }).parent = parent;
      const inner = enter(node, parent, scope);
      if (node.type !== 'Identifier' && node.type !== 'StringLiteral')
        visitChildren(node, inner, depth + 1, brackets + Number(isBracketed(node, parent)));
    });
  };

  const top = openFn(program);
  visitChildren(program, { node: program, fn: top, bindings: ownScope ? new Map() : undefined }, 0, 0);
  for (const ref of result.refs) {
    ref.binding = lookUp(ref.scope, ref.name);
    ref.binding?.refs.push(ref);
  }
  return { top, ...result };
}

/** Set for each identifier that names a variable, by the latest walk over its script. */
export function refOf(node: t.Node): Ref | undefined {
  return (node as { ref?: Ref }).ref;
}

/** The local binding that a name has in a scope. Undefined means global. */
export function lookUp(from: Scope, name: string): Binding | undefined {
  for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
    const binding = scope.bindings?.get(name);
    if (binding) return binding;
  }
  return undefined;
}

export function isUnderWith(from: Scope): boolean {
  for (let scope: Scope | undefined = from; scope; scope = scope.parent)
    if (scope.node.type === 'WithStatement') return true;
  return false;
}

export function patternNames(pattern: t.Node | null | undefined): t.Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'AssignmentPattern':
      return patternNames(pattern.left);
    case 'RestElement':
      return patternNames(pattern.argument);
    case 'ArrayPattern':
      return pattern.elements.flatMap(patternNames);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        patternNames(property.type === 'RestElement' ? property : property.value),
      );
    default:
      return [];
  }
}

/** The parser needs several times more stack for these than for a link of a chain such as `a + b + c`. */
function isBracketed(node: t.Node, parent: t.Node): boolean {
  const { type, extra } = node;
  if (type === 'ArrayExpression' || type === 'ObjectExpression' || type === 'BlockStatement' || extra?.parenthesized)
    return true;
  return parent.type === 'CallExpression' && parent.callee !== node;
}

function varScope(scope: Scope): Scope {
  return scope.node === scope.fn.node ? scope : varScope(scope.parent!);
}

function namesVariable(node: t.Identifier, parent: t.Node): boolean {
  const slots = parent as {
    property?: t.Node;
    key?: t.Node;
    label?: t.Node;
    imported?: t.Node;
    exported?: t.Node;
    computed?: boolean;
  };
  if (slots.property === node || slots.key === node) return slots.computed === true;
  return (
    slots.label !== node &&
    slots.imported !== node &&
    slots.exported !== node &&
    parent.type !== 'MetaProperty' &&
    parent.type !== 'PrivateName'
  );
}
