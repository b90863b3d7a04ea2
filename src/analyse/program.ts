import type * as t from '@babel/types';
import { assignedValue, isFunction, isWritten, memberOn, parentOf, propertyName } from './ast.js';
import { refOf, scanOf, type Binding, type Fn, type OpenBinding, type Ref, type Scan } from './scan.js';
import type { Script } from './script.js';

const OWN_WINDOW = new Set(['window', 'self', 'globalThis', 'this']);
const OTHER_WINDOW = new Set(['parent', 'top', 'opener']);

/**
 * All the scripts that share one harness: a page with its helpers and frames, or a worker.
 * It links their globals. A helper's scan is shared with other pages, so the links are kept here and not in the scan.
 */
export class PageProgram {
  readonly scripts: readonly Script[];
  readonly scans: ReadonlyMap<Script, Scan>;
  readonly fns: readonly Fn[];
  /** The test page's globals. A frame reaches them through `parent.x`. */
  readonly globals: ReadonlyMap<string, Binding>;
  /** Every global name used in a frame. */
  readonly frameGlobals: ReadonlyMap<string, Binding>;
  /** Whether a global is reached by a computed name, as in `window[name]`. */
  readonly computesGlobalNames: boolean;
  private readonly globalRefsByNode: ReadonlyMap<t.Node, Ref>;
  private readonly fnsByNode: ReadonlyMap<t.Node, Fn>;

  constructor(scripts: readonly Script[]) {
    const scans = scripts.map(scanOf);
    this.scripts = scans.map(({ top }) => top.script);
    this.scans = new Map(scans.map((scan) => [scan.top.script, scan]));
    this.fns = scans.flatMap(({ fns }) => fns);
    this.fnsByNode = new Map(this.fns.map((fn) => [fn.node, fn]));
    const linker = new Linker(scans);
    this.globals = linker.globals;
    this.frameGlobals = linker.frameGlobals;
    this.computesGlobalNames = linker.computesGlobalNames;
    this.globalRefsByNode = linker.refsByNode;
  }

  /** This program for a step that is to go through only some of its scripts, and yet see the globals of all. */
  restrictedTo(scripts: readonly Script[]): PageProgram {
    return Object.assign(Object.create(this) as PageProgram, { scripts });
  }

  /** The reference with its binding. Undefined for a global in a string of code, which is no part of the page. */
  refAt(node: t.Node): Ref | undefined {
    const ref = refOf(node);
    return ref?.binding ? ref : this.globalRefsByNode.get(node);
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

  globalRefs(name: string): readonly Ref[] {
    return this.globals.get(name)?.refs ?? [];
  }

  /** The name, where the node refers to a global that the page does not declare or set. */
  builtinName(node: t.Node): string | undefined {
    const binding = this.refAt(node)?.binding;
    return binding && isBuiltin(binding) ? binding.name : undefined;
  }

  /** The page's own function that this expression stands for, where it can be only one. */
  functionOf(node: t.Node): Fn | undefined {
    if (isFunction(node)) return this.fnAt(node);
    const binding = this.refAt(node)?.binding;
    const value = binding && onlyValue(binding);
    return value && this.fnAt(value);
  }
}

/** Gives each global one binding, whether it is written `x`, `window.x` or, in a frame, `parent.x`. */
class Linker {
  readonly globals = new Map<string, OpenBinding>();
  readonly frameGlobals = new Map<string, OpenBinding>();
  readonly refsByNode = new Map<t.Node, Ref>();
  computesGlobalNames = false;

  constructor(scans: readonly Scan[]) {
    const windows: Ref[] = [];
    for (const { top, refs, globalThis } of scans) {
      for (const ref of refs) {
        if (ref.binding) continue;
        const linked = this.link(ref, top.script.subframe !== undefined);
        if (namesWindow(ref.name)) windows.push(linked);
      }
      for (const ref of globalThis) windows.push(ref);
    }
    // Only now is it known whether `parent` is a window, or a variable of the page.
    for (const ref of windows) this.linkMemberOf(ref, ref.scope.fn.script.subframe !== undefined);
  }

  private link({ node, name, scope, declares, writes }: Ref, isOfFrame: boolean): Ref {
    const globals = isOfFrame ? this.frameGlobals : this.globals;
    let binding = globals.get(name);
    if (!binding) globals.set(name, (binding = { name, scope: undefined, refs: [], writes: [] }));
    const ref = { node, name, scope, declares, writes, binding };
    binding.refs.push(ref);
    if (writes) binding.writes.push(ref);
    this.refsByNode.set(node, ref);
    return ref;
  }

  private linkMemberOf(window: Ref, inFrame: boolean): void {
    const member = memberOn(window.node);
    if (!member || (window.binding && !isBuiltin(window.binding))) return;
    if (window.name === 'opener' && !inFrame) return;
    const name = propertyName(member);
    const staysInFrame = inFrame && OWN_WINDOW.has(window.name);
    if (name === undefined) {
      // `window[0]` is a frame.
      this.computesGlobalNames ||= !staysInFrame && member.property.type !== 'NumericLiteral';
      return;
    }
    const ref = this.link({ node: member, name, scope: window.scope, writes: isWritten(member) }, staysInFrame);
    if (namesWindow(name)) this.linkMemberOf(ref, staysInFrame);
  }
}

function namesWindow(name: string): boolean {
  return OWN_WINDOW.has(name) || OTHER_WINDOW.has(name);
}

function isBuiltin({ scope, writes }: Binding): boolean {
  return !scope && writes.length === 0;
}

/** The references that declare the variable or assign to it. */
export function writesTo(binding: Binding): readonly Ref[] {
  return binding.writes;
}

/** A declaration that gives no value, as in `var x;`. */
export function isBareDeclaration({ node }: Ref): boolean {
  const parent = parentOf(node)!;
  return parent.type === 'VariableDeclarator' && !parent.init && !/^For(In|Of)/.test(parentOf(parentOf(parent)!)!.type);
}

export function onlyValue(binding: Binding): t.Node | undefined {
  const writes = binding.writes.filter((ref) => !isBareDeclaration(ref));
  return writes.length === 1 ? assignedValue(writes[0]!.node) : undefined;
}
