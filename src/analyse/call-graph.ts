import type * as t from '@babel/types';
import {
  assignedValue,
  callOf,
  callTaking,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  stringValue,
  targetOf,
  textOf,
} from './ast.js';
import { isInLoop, isInTry } from './control-flow.js';
import { onlyValue, type PageProgram } from './program.js';
import type { Binding, Fn } from './scan.js';
import { isProse } from './template.js';

/**
 * One place from which a function can come to run.
 * `call` runs it there and then, `callback` hands it to the browser, and `unknown` is anything else.
 */
export interface Use {
  readonly kind: 'call' | 'callback' | 'unknown';
  /** The call, or the expression that stands for the function. */
  readonly node: t.Node;
  readonly from: Fn;
  /** For a callback the method or event that it serves. For a call, the iterating method if there is one. */
  readonly via?: string;
}

/** `list.forEach(f)` calls `f` there and then. */
const ITERATES = new Set(['forEach', 'map']);
const CALLS_BACK_ONCE = new Set([
  'setTimeout',
  'requestAnimationFrame',
  'then',
  'catch',
  'finally',
  'window load',
  'DOMContentLoaded',
]);
/** `removeEventListener("click", f)` and `queue.push(f)` take `f` without calling it back. */
const NEEDS_IDENTITY = new Set(['removeEventListener', 'push', 'String', 'eval', 'uneval']);
/** `setTimeout("next()", 0)` */
const SIMPLE_CALL = /^\s*([\w$]+)\(\);?\s*$/;

export class CallGraph {
  private readonly usesByFn = new Map<Fn, Use[]>();
  private readonly reachable = new Set<Fn>();
  /** The strings in `setTimeout("name()")`, which stand for that function. */
  readonly timerStrings: ReadonlyMap<t.Node, string>;
  private readonly mentions = new Map<string, Use[]>();

  constructor(private readonly program: PageProgram) {
    const timerStrings = new Map<t.Node, string>();
    this.timerStrings = timerStrings;
    const hasFunctions = program.fns.length > program.scans.size;
    for (const [{ text }, { strings }] of program.scans) {
      if (hasFunctions || text.includes('setTimeout'))
        for (const string of strings) this.addMentions(string, timerStrings);
    }
    for (const fn of program.fns) this.usesByFn.set(fn, this.findUses(fn));
    const used = new Map<Fn, Fn[]>(program.fns.map((fn) => [fn, []]));
    for (const [fn, uses] of this.usesByFn) for (const { from } of uses) used.get(from)!.push(fn);
    for (const { top } of program.scans.values()) this.reachable.add(top);
    for (const fn of this.reachable) for (const next of used.get(fn)!) this.reachable.add(next);
  }

  usesOf(fn: Fn): readonly Use[] {
    return this.usesByFn.get(fn)!;
  }

  isReachable(fn: Fn): boolean {
    return this.reachable.has(fn);
  }

  /** Whether something other than a direct call can run it. */
  isCallback(fn: Fn): boolean {
    return fn.parent ? this.usesOf(fn).some(({ kind }) => kind !== 'call') : fn.script.goal === 'handler';
  }

  isLoadHandler(fn: Fn): boolean {
    if (fn.parent) return this.usesOf(fn).some(({ via }) => via === 'window load');
    return fn.script.event === 'onload' && !fn.script.subframe && /^(body|frameset|svg)$/.test(fn.script.element!.tag);
  }

  /** Whether the code at `node` runs at most once. */
  runsOnce(node: t.Node, fn: Fn, depth = 0): boolean {
    if (isInLoop(node) || fn.script.subframe || fn.script.loadedTwice || depth > 20) return false;
    if (!fn.parent) return fn.script.goal !== 'handler' || this.isLoadHandler(fn);
    const [use, another] = this.usesOf(fn);
    if (!use || another) return !use;
    const once = use.kind === 'call' ? !use.via : use.kind === 'callback' && CALLS_BACK_ONCE.has(use.via!);
    return once && this.runsOnce(use.node, use.from, depth + 1);
  }

  /** Whether page code may catch an exception that leaves this function. */
  mayBeCaught(fn: Fn, seen = new Set<Fn>()): boolean {
    if (seen.has(fn)) return false;
    seen.add(fn);
    if (fn.node.type !== 'Program' && fn.node.async) return true;
    return this.usesOf(fn).some(({ kind, node, from, via }) => {
      if (kind === 'call') return isInTry(node) || this.mayBeCaught(from, seen);
      return kind === 'unknown' || via === 'then' || via === 'catch';
    });
  }

  /** The functions given, and all that can set one of them going. */
  withCallers(fns: Iterable<Fn>, follows: (use: Use) => boolean): Set<Fn> {
    const found = new Set(fns);
    for (const fn of found) for (const use of this.usesOf(fn)) if (follows(use)) found.add(use.from);
    return found;
  }

  // `shouldBe("size(box)", "3")` and `setAttribute("onclick", "next()")` may call the functions that they name.
  private addMentions(string: t.StringLiteral | t.TemplateElement, timerStrings: Map<t.Node, string>): void {
    const text = textOf(string);
    if (isProse(string)) return;
    const taker = callTaking(string);
    const takerName = taker && lastName(taker.callee);
    const timed = takerName === 'setTimeout' ? SIMPLE_CALL.exec(text)?.[1] : undefined;
    if (timed && !this.program.fnAround(string).script.subframe) timerStrings.set(string, timed);
    for (const name of text.match(/(?<![\w$])[A-Za-z_$][\w$]*(?=\s*(?:[(),;.]|$))/g) ?? []) {
      if (!this.program.globals.has(name)) continue;
      const uses = this.mentions.get(name) ?? [];
      this.mentions.set(name, uses);
      const from = this.program.fnAround(string);
      uses.push(
        this.timerStrings.has(string)
          ? { kind: 'callback', node: string, from, via: 'setTimeout' }
          : { kind: 'unknown', node: string, from },
      );
    }
  }

  private findUses(fn: Fn): Use[] {
    const { node, parent } = fn;
    if (!parent) return [];
    const unknown: Use = { kind: 'unknown', node, from: parent };
    const holder = parentOf(node)!;
    const target = targetOf(node);
    const names = ['id' in node ? node.id : undefined, target && assignedValue(target) === node ? target : undefined];
    const [own, given] = names.map((name) => (name ? this.program.refAt(name)?.binding : undefined));
    const held = given && !(isHandlerName(given.name) && !given.scope) ? given : undefined;
    const uses = [own, held].flatMap((binding) => (binding ? this.usesThrough(binding, fn, unknown) : []));
    if (node.type !== 'FunctionDeclaration' && !held)
      uses.push(node.type.endsWith('Method') ? unknown : this.classify(node, parent));
    if (holder.type.startsWith('Export') || (own && !own.scope && isHandlerName(own.name))) uses.push(unknown);
    // `function repaintTest() {…}`, which nothing in the test names, is there for a frame or the runner to call.
    return uses.length === 0 && !fn.script.helper && !(own ?? held)?.scope ? [unknown] : uses;
  }

  /** With `var f = function () {}; f = g;` a call of `f` may be one of either, so an unknown use is added. */
  private usesThrough(binding: Binding, fn: Fn, unknown: Use): Use[] {
    const uses = binding.refs.filter((ref) => !ref.writes).map((ref) => this.classify(ref.node, ref.scope.fn));
    if (!binding.scope) uses.push(...(this.mentions.get(binding.name) ?? []));
    const unsure = onlyValue(binding) !== fn.node || (!binding.scope && this.mayBeNamedAtRunTime(binding.name, fn));
    return unsure ? [...uses, unknown] : uses;
  }

  // `window["check" + kind]()` can call any function of the test's own, but of a shared helper's only `check…`.
  private mayBeNamedAtRunTime(name: string, { script }: Fn): boolean {
    if (!this.program.computesGlobalNames) return false;
    const spellsPart = (text: string): boolean => text.length > 2 && name.startsWith(text);
    return (
      !script.helper ||
      [...this.program.scans.values()].some(({ strings }) => strings.some((string) => spellsPart(textOf(string))))
    );
  }

  /** How the function that `node` stands for is used at that place. */
  classify(node: t.Node, from: Fn): Use {
    const member = memberOn(node);
    const call =
      callOf(node) ?? (member && /^(call|apply)$/.test(propertyName(member) ?? '') ? callOf(member) : undefined);
    if (call) return { kind: from.script.subframe ? 'unknown' : 'call', node: call, from };
    const taker = callTaking(node);
    const method = taker && lastName(taker.callee);
    if (taker && method && !NEEDS_IDENTITY.has(method) && !this.program.functionOf(taker.callee)) {
      if (ITERATES.has(method)) return { kind: 'call', node: taker, from, via: method };
      const event = method === 'addEventListener' ? stringValue(taker.arguments[0]) : undefined;
      return { kind: 'callback', node, from, via: event ? this.eventName(event, taker.callee) : method };
    }
    const parent = parentOf(node);
    const made =
      parent?.type === 'NewExpression' && parent.callee !== node ? this.program.builtinName(parent.callee) : undefined;
    if (made?.endsWith('Observer')) return { kind: 'callback', node, from, via: made };
    const property =
      parent?.type === 'AssignmentExpression' && parent.right === node ? lastName(parent.left) : undefined;
    if (property && isHandlerName(property))
      return {
        kind: 'callback',
        node,
        from,
        via: this.eventName(property.slice(2), (parent as t.AssignmentExpression).left),
      };
    return { kind: 'unknown', node, from };
  }

  /** `onload = f` and `document.body.onload = f` wait for the window, and `image.onload = f` does not. */
  private eventName(event: string, member: t.Node): string {
    const onWindow =
      this.program.refAt(member) !== undefined ||
      (member.type === 'MemberExpression' && lastName(member.object) === 'body');
    return event === 'load' && onWindow ? 'window load' : event;
  }
}

function isHandlerName(name: string): boolean {
  return /^on[a-z]+$/.test(name);
}
