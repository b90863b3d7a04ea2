import type * as t from '@babel/types';
import { hasSideEffects, lastName } from '../analyse/ast.js';
import { refOf } from '../analyse/scan.js';
import { isAction } from './actions.js';
import { createGiven } from './arguments.js';
import { caught } from './flow.js';
import type { Machine } from './machine.js';
import { isPlainData, MAX_TABLE_DEPTH, noteMutation, readMember } from './members.js';
import type { HeapObject, Known, Mutation, Primitive, Value } from './model.js';
import { callPromiseBuiltin } from './promises.js';
import { keysOf } from './statements.js';
import { anyTime, later, timingOfEvent } from './timing.js';
import {
  derivedFrom,
  isCallable,
  isFromBrowser,
  isSpread,
  known,
  opaque,
  stringOf,
  textFrom,
  UNDEFINED,
} from './values.js';

/** A call of something that is no function of the page's. */
export interface ForeignCall {
  node: t.Node;
  fn: Value;
  self?: Value;
  name: string;
  args: Value[];
}

const STRING_METHODS =
  /^(toString|toUpperCase|toLowerCase|substring|substr|slice|charAt|charCodeAt|indexOf|lastIndexOf|includes|startsWith|endsWith|trim|replace|replaceAll|split|concat|toFixed)$/;
const ITERATES = /^(forEach|map)$/;
const SCHEDULERS = new Set([
  'addEventListener',
  'setTimeout',
  'setInterval',
  'requestAnimationFrame',
  'requestIdleCallback',
  'queueMicrotask',
  'asyncGC',
  'asyncMinorGC',
]);
const IGNORES_FUNCTIONS = /^(removeEventListener|removeListener|neverInlineFunction|toString|hasOwnProperty|is)$/;
const CHANGES_TEXT: Record<Mutation['kind'], string> = {
  writes:
    'createTextNode append prepend before after insertAdjacentHTML insertAdjacentText write writeln appendData Text',
  removes: 'remove removeChild replaceChild replaceChildren replaceWith',
  moves: 'appendChild insertBefore moveBefore',
  edits: 'execCommand deleteContents extractContents deleteFromDocument deleteData keyDown insertText setComposition',
};
const MUTATIONS = new Map(
  Object.entries(CHANGES_TEXT).flatMap(([kind, names]) =>
    names.split(' ').map((name) => [name, kind as Mutation['kind']]),
  ),
);
/** Their arguments say where input goes. */
const TAKES_POINT = /^(mouseMoveTo|gesture\w+|(add|update)TouchPoint|elementFromPoint)$/;
/** Any other method of the browser's only converts a list or a dictionary that it is given, and keeps no hold on it. */
const KEEPS_ARGUMENTS =
  /^(call|apply|bind|push|unshift|splice|concat|assign|define\w+|set\w*Of|set|add|create|fill|observe\w+|)$/;
/** Functions of the language whose result depends on their arguments alone. */
const IS_PURE =
  /^(Number|Boolean|parseInt|parseFloat|isNaN|isFinite|(en|de)codeURI\w*|(un)?escape|Math\.(?!random)\w+)$/;
const CONVERSIONS = new Map<string | undefined, (text: string) => number>(
  Object.entries({ Number, parseInt, parseFloat }),
);
const LISTS_NODES = /^(querySelectorAll|getElementsBy\w+|childNodes|children)$/;

export function callBuiltin(machine: Machine, foreign: ForeignCall): Value {
  const { node, fn, self, name, args } = foreign;
  const modelled =
    callFunctionMethod(machine, foreign) ??
    callPromiseBuiltin(machine, node, self ?? fn, name, args) ??
    callScheduler(machine, foreign) ??
    callArrayMethod(machine, foreign) ??
    callStringMethod(machine, foreign) ??
    callGlobal(machine, foreign);
  if (modelled) return modelled;
  const mutation = MUTATIONS.get(name);
  if (mutation)
    noteMutation(machine, mutation, node, name === 'removeChild' ? args[0] : self, mutation === 'writes' ? args : []);
  if (TAKES_POINT.test(name))
    for (const value of args) if (value.kind === 'opaque') machine.inputs.add(value.origin ?? value);
  const onlyConverts =
    self !== undefined && isFromBrowser(self) && !KEEPS_ARGUMENTS.test(name) && !machine.setting.testsLanguage;
  for (const value of [...args, self ?? fn]) {
    if (isCallable(value) ? IGNORES_FUNCTIONS.test(name) : onlyConverts && isPlainData(machine, value)) continue;
    machine.escape(value, name || undefined);
  }
  if (isAction(name, args.some(isCallable))) machine.act();
  return opaque(true, `${name}()`, { elementId: idLookedUp(name, stringOf(args[0])) });
}

/** The `x` of `getElementById("x")` or `querySelector("#x")`. */
function idLookedUp(method: string, text: string | undefined): string | undefined {
  if (method === 'getElementById') return text;
  return method === 'querySelector' ? /^#([\w-]+)$/.exec(text ?? '')?.[1] : undefined;
}

function callFunctionMethod(machine: Machine, { node, self, name, args }: ForeignCall): Value | undefined {
  if (!self || (name !== 'call' && name !== 'apply' && name !== 'bind')) return undefined;
  const [receiver = UNDEFINED, ...rest] = args;
  const method = self.kind === 'opaque' ? /^Array\.prototype\.(\w+)$/.exec(self.path ?? '')?.[1] : undefined;
  const given = name === 'apply' && rest[0] ? machine.itemsOf(rest[0]) : rest;
  if (method && given && name !== 'bind')
    return callBuiltin(machine, { node, fn: self, self: receiver, name: method, args: given });
  if (!isCallable(self) || !given) return undefined;
  machine.visit(node);
  const own = receiver.kind === 'known' ? undefined : receiver;
  // The list of `check.apply(null, row)` tells the runs of that call apart.
  const list = name === 'apply' && rest[0] && primitivesOf(machine, given) && (node as t.CallExpression).arguments[1];
  const fills = list
    ? { ...createGiven(machine), fills: new Map([[list, machine.concatenate([rest[0]!])]]) }
    : undefined;
  const run = (more: Value[]): Value => machine.language.call(machine, self, [...given, ...more], node, own, fills);
  return name === 'bind' ? machine.createObject(node, { native: run }) : run([]);
}

function callScheduler(machine: Machine, { node, self, name, args }: ForeignCall): Value | undefined {
  if (!SCHEDULERS.has(name)) return undefined;
  const [first = UNDEFINED, second, ...rest] = args;
  if (name === 'addEventListener') {
    if (!isCallable(second)) return undefined;
    const type = stringOf(machine.noteRead(first));
    const target = self ?? machine.environment.realm;
    machine.start(
      second,
      type
        ? timingOfEvent(type, target, machine.setting.dispatches, machine.setting.eventsRepeat ? undefined : second)
        : anyTime('event'),
      node,
    );
    return UNDEFINED;
  }
  const delay = second?.kind === 'known' ? Number(second.value) || 0 : 0;
  const timing = {
    ...later(name === 'setTimeout' ? 'timeout' : 'scheduler', name, delay),
    isOneShot: name !== 'setInterval',
  };
  const site = machine.setting.sites.get((node as t.CallExpression).arguments?.[0] ?? node);
  const callback = site?.node.type === 'StringLiteral' ? machine.language.siteAsValue(machine, site.node)! : first;
  machine.start(machine.noteRead(callback), timing, node, rest);
  return opaque();
}

function callArrayMethod(machine: Machine, foreign: ForeignCall): Value | undefined {
  const { node, self, name, args } = foreign;
  if (self && isCallable(args[0]) && ITERATES.test(name)) return iterate(machine, foreign, self, args[0]);
  if (self?.kind !== 'object' || !self.isArray || self.hasEscaped) return undefined;
  const steps = name === 'reduce' && isCallable(args[0]) && args[1] && machine.itemsOf(self);
  if (steps)
    return steps.reduce(
      (sum, item, index) => machine.language.call(machine, args[0]!, [sum, item, known(index), self], node),
      args[1]!,
    );
  const length = machine.read(machine.cellOf(self, 'length'));
  if (name === 'push' && length?.kind === 'known' && !args.some(isSpread)) {
    args.forEach((item, index) => machine.put(self, String(Number(length.value) + index), item));
    machine.put(self, 'length', known(Number(length.value) + args.length));
    return opaque(false);
  }
  const items = machine.itemsOf(self);
  const given = primitivesOf(machine, args);
  if (!items || !given) return undefined;
  switch (name) {
    case 'shift':
    case 'pop': {
      const taken = items[name]() ?? UNDEFINED;
      if (name === 'shift') items.forEach((item, index) => machine.put(self, String(index), item));
      machine.put(self, 'length', known(items.length));
      machine.put(self, String(items.length), UNDEFINED);
      return taken;
    }
    case 'reverse':
      items.reverse().forEach((item, index) => machine.put(self, String(index), item));
      return self;
    case 'join':
    case 'toString':
      return textFrom(machine.piecesOf(self, String(given[0] ?? ',')), true);
    case 'slice':
      return machine.createArray(node, items.slice(...(given as number[])));
    case 'indexOf':
    case 'includes': {
      const values = primitivesOf(machine, items);
      return values && known(values[name](given[0]), true);
    }
    default:
      return undefined;
  }
}

function iterate(machine: Machine, { node, name, args }: ForeignCall, list: Value, callback: HeapObject): Value {
  const visit = (item: Value, index: Value): Value =>
    machine.language.call(machine, callback, [item, index, list], node, args[1]);
  machine.visit(node);
  const items = machine.itemsOf(list);
  if (items) {
    const results = items.map((item, index) => visit(item, known(index)));
    return name === 'map' ? machine.createArray(node, results) : UNDEFINED;
  }
  machine.escape(list);
  const fromBrowser = isFromBrowser(list);
  const round = (): undefined => void machine.escape(visit(opaque(fromBrowser), opaque(false)));
  machine.flow.repeat(machine.at(node), () => fromBrowser, round, [], listWithLength(node as t.CallExpression));
  return derivedFrom(list);
}

function listWithLength({ callee, arguments: [first] }: t.CallExpression): t.Node | undefined {
  if (callee?.type !== 'MemberExpression') return undefined;
  if (lastName(callee) === 'call') return first && !hasSideEffects(first) ? first : undefined;
  const { object } = callee;
  return LISTS_NODES.test(lastName(object.type === 'CallExpression' ? object.callee : object) ?? '')
    ? object
    : undefined;
}

function primitivesOf(machine: Machine, values: Value[]): Primitive[] | undefined {
  return values.every((value) => machine.noteRead(value).kind === 'known')
    ? values.map((value) => (value as { value: Primitive }).value)
    : undefined;
}

/** The value itself, where it is made of primitives, lists and records that the source tells. */
function plainDataOf(machine: Machine, value: Value, depth = 0): { data: unknown } | undefined {
  if (machine.noteRead(value).kind === 'known') return { data: (value as Known).value };
  if (value.kind !== 'object' || value.pattern || value.promise || value.native || depth > MAX_TABLE_DEPTH)
    return undefined;
  // In a test of the language, what becomes of a record may be the subject.
  if (machine.setting.testsLanguage && (!value.isArray || depth > 0)) return undefined;
  const keys = value.isArray ? undefined : keysOf(machine, value);
  const members = keys?.map((key) => readMember(machine, value, key, value.node)) ?? machine.itemsOf(value);
  const items = members?.map((member) => plainDataOf(machine, member, depth + 1));
  if (!items?.every((item) => item !== undefined)) return undefined;
  const list = items.map(({ data }) => data);
  return { data: keys ? Object.fromEntries(keys.map((key, index) => [stringOf(key), list[index]])) : list };
}

function callStringMethod(machine: Machine, { node, self, name, args }: ForeignCall): Value | undefined {
  if (!self || self.kind === 'object' || self.kind === 'realm' || args.some(isCallable)) return undefined;
  if (self.kind === 'opaque' && self.role === 'error' && name === 'toString') return machine.concatenate([self]);
  const isPages = self.kind === 'opaque' && !self.fromBrowser;
  if (!STRING_METHODS.test(name) && !(isPages && /^(pop|at|join|match)$/.test(name))) return undefined;
  const plain = args.filter((value) => value.kind !== 'object');
  const given = args.map((value) => (value.kind === 'object' ? value.pattern : primitivesOf(machine, [value])));
  if (self.kind !== 'known' || self.value == null || given.includes(undefined))
    return plain.length === args.length || isPages
      ? opaque(derivedFrom(self, ...plain).fromBrowser, isPages ? self.path : undefined)
      : opaque();
  const method = (Object(self.value) as Record<string, ((...given: unknown[]) => Primitive | string[]) | undefined>)[
    name
  ];
  try {
    const result = method!.apply(self.value, given.flat());
    return Array.isArray(result)
      ? machine.createArray(
          node,
          result.map((item) => known(item, true)),
        )
      : known(result, true);
  } catch {
    return opaque();
  }
}

function callGlobal(machine: Machine, { node, fn, args }: ForeignCall): Value | undefined {
  const first = args[0] ?? UNDEFINED;
  const path = fn.kind === 'opaque' ? fn.path : undefined;
  const converts = CONVERSIONS.get(path);
  const given = converts && !machine.setting.testsLanguage && primitivesOf(machine, args);
  if (given) return known(converts(...(given as [string])), true);
  if (IS_PURE.test(path ?? '') && !machine.setting.testsLanguage && !machine.isExpecting)
    return args.some(({ kind }) => kind === 'object')
      ? undefined
      : derivedFrom(...args.map((value) => machine.noteRead(value)));
  switch (path) {
    case 'eval': {
      if (node.type === 'CallExpression') forgetLocals(machine, node.callee, first);
      caught(() => void machine.escape(machine.language.runCode(machine, machine.noteRead(first))));
      if (first.kind !== 'known') machine.act();
      return opaque();
    }
    case 'console.log': {
      const text = args.length === 1 ? stringOf(machine.noteRead(first)) : undefined;
      const { guard, exceptionEdge } = machine.flow;
      if (text !== undefined) machine.consoleMessages.push({ text, guard, exceptionEdge, task: machine.task });
      return undefined;
    }
    case 'String':
    case 'stringify':
      if (node.type === 'NewExpression') return undefined;
      return first.kind === 'known' && first.value === 0
        ? known('0', true)
        : machine.concatenate([machine.noteRead(first)]);
    case 'escapeHTML': {
      const escape = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
      const pieces = machine.piecesOf(machine.noteRead(first));
      return textFrom(
        pieces.map((piece) => (typeof piece === 'string' ? escape(piece) : piece)),
        false,
      );
    }
    case 'JSON.stringify': {
      const plain = args.length === 1 ? plainDataOf(machine, first) : undefined;
      if (plain) return known(JSON.stringify(plain.data), true);
      return first.kind === 'object' ? undefined : derivedFrom(first);
    }
    case 'String.fromCharCode': {
      const codes = primitivesOf(machine, args);
      return codes && known(String.fromCharCode(...(codes as number[])), true);
    }
    case 'Math.floor':
    case 'Math.ceil':
    case 'Math.round':
    case 'Math.abs':
    case 'Math.min':
    case 'Math.max': {
      const numbers = machine.isExpecting ? primitivesOf(machine, args) : undefined;
      return numbers && known(Math[path.slice('Math.'.length) as 'max'](...(numbers as number[])), true);
    }
    case 'Array':
      return args.length === 1 ? undefined : machine.createArray(node, args);
    case 'Object':
      return args.length === 0 ? machine.createObject(node) : undefined;
    case 'Object.keys':
    case 'Object.values':
    case 'Object.entries': {
      const entries = keysOf(machine, first)?.map((key) => [key, readMember(machine, first, key, node)]);
      const pick = (entry: Value[]): Value =>
        path === 'Object.entries' ? machine.createArray(node, entry) : entry[path === 'Object.keys' ? 0 : 1]!;
      if (entries) return machine.createArray(node, entries.map(pick));
      return first.kind === 'object' ? undefined : derivedFrom(first);
    }
    default:
      return undefined;
  }
}

/** A direct `eval` can change any local variable that its string names. */
function forgetLocals(machine: Machine, callee: t.Node, code: Value): void {
  const words = new Set(
    machine.piecesOf(code).flatMap((part) => (typeof part === 'string' ? part.split(/[^\w$]+/) : [])),
  );
  for (let scope = refOf(callee)?.scope; scope; scope = scope.parent) {
    for (const { name, refs } of scope.bindings?.values() ?? []) {
      const cell = words.has(name) && refs[0] ? machine.localCell(refs[0].node) : undefined;
      if (cell?.value) machine.escape(cell.value);
      if (cell) machine.write(cell, opaque());
    }
  }
}
