import type * as t from '@babel/types';
import { MAX_BRACKETS, MAX_NESTING } from '../model/limits.js';
import { forEachChild, isFunction, isWritten } from './ast.js';
import { parseScript } from './parse.js';
import { decline, type Script } from './script.js';

/** A function, or the top level of a script. */
export interface Fn {
  readonly node: t.Function | t.Program;
  readonly script: Script;
  readonly parent?: Fn;
  readonly strict: boolean;
  readonly usesThis: boolean;
  readonly returnsValue: boolean;
  readonly throws: boolean;
  /** It has a `with` statement, or lies in a function that has one. */
  readonly hasWith: boolean;
}

export interface Scope {
  readonly node: t.Node;
  readonly parent?: Scope;
  readonly fn: Fn;
  /** Undefined for the global scope, whose names belong to the page as a whole. */
  readonly bindings?: ReadonlyMap<string, Binding>;
}

export type Declaration = 'var' | 'let' | 'function' | 'param';

export interface Binding {
  readonly name: string;
  /** Undefined for a global. */
  readonly scope?: Scope;
  readonly refs: readonly Ref[];
  /** Those of them that declare it or assign to it. */
  readonly writes: readonly Ref[];
}

/** A binding whose references are still being collected. */
export interface OpenBinding extends Binding {
  readonly refs: Ref[];
  readonly writes: Ref[];
}

export interface Ref {
  /** An identifier, or a member expression such as `window.x`. */
  readonly node: t.Node;
  readonly name: string;
  readonly scope: Scope;
  readonly declares?: Declaration;
  readonly writes: boolean;
  /** A scan knows only the local ones. `Program.refAt` and `Program.globalRefs` give a global's too. */
  readonly binding?: Binding;
}

/** What the one walk over a script collects. It depends on no other script, so pages can share a helper's. */
export interface Scan {
  readonly top: Fn;
  readonly fns: readonly Fn[];
  readonly refs: Ref[];
  readonly strings: readonly (t.StringLiteral | t.TemplateElement)[];
  readonly regExps: readonly t.RegExpLiteral[];
  /** Each `this` that is the global object. */
  readonly globalThis: readonly Ref[];
}

type Open<Type> = { -readonly [Key in keyof Type]: Type[Key] };

interface OpenScope extends Scope {
  readonly parent?: OpenScope;
  readonly fn: Open<Fn>;
  readonly bindings?: Map<string, OpenBinding>;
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

/** The scan of a script, made once. Its `top.script` is the script to go on with. */
export function scanOf(script: Script): Scan {
  const root = script.program as { scan?: Scan };
  // A WeakMap would keep each page's tree alive until a full collection.
  if (!root.scan)
    Object.defineProperty(root, 'scan', { value: scan(script.program, script, script.goal !== 'classic') });
  // The nodes point into their scan, so a copy such as `{ ...script, helper: false }` needs nodes of its own.
  return root.scan!.top.script === script
    ? root.scan!
    : scanOf({ ...script, ...parseScript(script.text, script.goal) });
}

/**
 * Walks a new tree, and gives each node its parent and each variable its reference.
 * @param ownScope what it declares at its top is not global, as in a module or a handler attribute
 */
export function scan(program: t.Program, script: Script, ownScope: boolean): Scan {
  const fns: Fn[] = [];
  const refs: (Open<Ref> & { scope: OpenScope })[] = [];
  const strings: (t.StringLiteral | t.TemplateElement)[] = [];
  const regExps: t.RegExpLiteral[] = [];
  const globalThis: Ref[] = [];
  const declared = new Map<t.Node, [Declaration, OpenScope]>();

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
    fns.push(fn);
    return fn;
  };

  const declare = (pattern: t.Node | null | undefined, kind: Declaration, scope: OpenScope): void => {
    for (const id of patternNames(pattern)) {
      declared.set(id, [kind, scope]);
      if (scope.bindings && !scope.bindings.has(id.name))
        scope.bindings.set(id.name, { name: id.name, scope, refs: [], writes: [] });
    }
  };

  const enter = (node: t.Node, parent: t.Node, scope: OpenScope): OpenScope => {
    if (isFunction(node)) {
      const inner = { node, parent: scope, fn: openFn(node, scope.fn), bindings: new Map<string, OpenBinding>() };
      if (node.type === 'FunctionDeclaration') declare(node.id, 'function', scope.fn.strict ? scope : varScope(scope));
      if (node.type === 'FunctionExpression') declare(node.id, 'function', inner);
      for (const param of node.params) declare(param, 'param', inner);
      return inner;
    }
    const inner = OPENS_SCOPE.has(node.type)
      ? { node, parent: scope, fn: scope.fn, bindings: new Map<string, OpenBinding>() }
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
            binding: undefined,
          };
          (node as { ref?: Ref }).ref = ref;
          refs.push(ref);
        }
        break;
      case 'StringLiteral':
      case 'TemplateElement':
        strings.push(node);
        break;
      case 'RegExpLiteral':
        regExps.push(node);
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
        if (!owner.parent && !ownScope) globalThis.push({ node, name: 'this', scope, writes: false });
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

  const visitChildren = (parent: t.Node, scope: OpenScope, depth: number, brackets: number): void => {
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
  for (const ref of refs) {
    const binding = lookUp(ref.scope, ref.name) as OpenBinding | undefined;
    ref.binding = binding;
    binding?.refs.push(ref);
    if (ref.writes) binding?.writes.push(ref);
  }
  return { top, fns, refs, strings, regExps, globalThis };
}

/** Set for each identifier that names a variable, by the walk over its script. */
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

function varScope(scope: OpenScope): OpenScope {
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
