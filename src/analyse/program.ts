import type * as t from '@babel/types';
import { assignedValue, isFunction, isWritten, memberOn, parentOf, propertyName } from './ast.js';
import { refOf, scan, type Binding, type Fn, type Ref, type Scan } from './scan.js';
import type { Script } from './script.js';

const OWN_WINDOW = new Set(['window', 'self', 'globalThis', 'this']);
const OTHER_WINDOW = new Set(['parent', 'top', 'opener']);

/** All the scripts that share one harness: a page with its helpers and frames, or a worker. */
export class Program {
  readonly scans = new Map<Script, Scan>();
  readonly fns: Fn[] = [];
  /** The test page's globals. A frame reaches them through `parent.x`. */
  readonly globals = new Map<string, Binding>();
  /** Every global name used in a frame. */
  readonly frameGlobals = new Map<string, Binding>();
  /** Whether a global is reached by a computed name, as in `window[name]`. */
  computesGlobalNames = false;
  private readonly refsByNode = new Map<t.Node, Ref>();
  private readonly fnsByNode = new Map<t.Node, Fn>();

  constructor(readonly scripts: Script[]) {
    for (const script of scripts) {
      const result = scan(script.program, script, script.goal !== 'classic');
      this.scans.set(script, result);
      for (const fn of result.fns) {
        this.fns.push(fn);
        this.fnsByNode.set(fn.node, fn);
      }
      for (const ref of result.refs) this.add(ref, script.subframe ? this.frameGlobals : this.globals);
    }
    for (const [script, { refs, globalThis }] of this.scans) {
      for (const ref of [...refs, ...globalThis]) {
        if (OWN_WINDOW.has(ref.name) || OTHER_WINDOW.has(ref.name))
          this.addWindowMember(ref, script.subframe !== undefined);
      }
    }
  }

  refAt(node: t.Node): Ref | undefined {
    const ref = node.type === 'Identifier' ? refOf(node) : this.refsByNode.get(node);
    // A name in a string of code has no binding of the page's.
    return ref?.binding ? ref : undefined;
  }

  fnAt(node: t.Node): Fn | undefined {
    return this.fnsByNode.get(node);
  }

  /** The function whose body holds this node. */
  fnAround(node: t.Node): Fn {
    let outer = parentOf(node)!;
    while (outer.type !== 'Program' && !isFunction(outer)) outer = parentOf(outer)!;
    return this.fnsByNode.get(outer)!;
  }

  globalRefs(name: string): Ref[] {
    return this.globals.get(name)?.refs ?? [];
  }

  /** The name, where the node refers to a global that the page does not declare or set. */
  builtinName(node: t.Node): string | undefined {
    const binding = this.refAt(node)?.binding;
    return binding && !binding.scope && !isDefined(binding) ? binding.name : undefined;
  }

  /** The page's own function that this expression stands for, where it can be only one. */
  functionOf(node: t.Node): Fn | undefined {
    if (isFunction(node)) return this.fnAt(node);
    const binding = this.refAt(node)?.binding;
    const value = binding && onlyValue(binding);
    return value && this.fnAt(value);
  }

  private add(ref: Ref, globals: Map<string, Binding>): void {
    if (ref.node.type !== 'Identifier') this.refsByNode.set(ref.node, ref);
    if (ref.binding) return;
    ref.binding = globals.get(ref.name) ?? { name: ref.name, refs: [] };
    globals.set(ref.name, ref.binding);
    ref.binding.refs.push(ref);
  }

  private addWindowMember(windowRef: Ref, inFrame: boolean): void {
    const member = memberOn(windowRef.node);
    if (!member || windowRef.binding?.scope || (windowRef.binding && isDefined(windowRef.binding))) return;
    if (windowRef.name === 'opener' && !inFrame) return;
    const name = propertyName(member);
    const staysInFrame = inFrame && OWN_WINDOW.has(windowRef.name);
    if (name === undefined) {
      this.computesGlobalNames ||= !staysInFrame && member.property.type !== 'NumericLiteral';
      return;
    }
    const ref: Ref = { node: member, name, scope: windowRef.scope, writes: isWritten(member) };
    this.add(ref, staysInFrame ? this.frameGlobals : this.globals);
    if (OWN_WINDOW.has(name) || OTHER_WINDOW.has(name)) this.addWindowMember(ref, staysInFrame);
  }
}

/** Cached, since a busy global has thousands of references. Ask only once the program is linked. */
export function writesTo(binding: Binding): Ref[] {
  return (binding.writes ??= binding.refs.filter((ref) => ref.writes));
}

function isDefined(binding: Binding): boolean {
  return writesTo(binding).length > 0;
}

/** A declaration that gives no value, as in `var x;`. */
export function isBareDeclaration({ node }: Ref): boolean {
  const parent = parentOf(node)!;
  return parent.type === 'VariableDeclarator' && !parent.init && !/^For(In|Of)/.test(parentOf(parentOf(parent)!)!.type);
}

export function onlyValue(binding: Binding): t.Node | undefined {
  const writes = writesTo(binding).filter((ref) => !isBareDeclaration(ref));
  return writes.length === 1 ? assignedValue(writes[0]!.node) : undefined;
}
