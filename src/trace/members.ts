import type * as t from '@babel/types';
import { lastName } from '../analyse/ast.js';
import { RUNNER_NAMES } from '../harness/patterns.js';
import { anyTime, type Machine, type Timing } from './machine.js';
import type { Mutation, Realm, HeapObject, Value } from './model.js';
import { derivedFrom, isCallable, isFromBrowser, known, opaque, spreadOf, stringOf, UNDEFINED } from './values.js';

const CONSTANTS = new Map<string, Value>([
  ['undefined', UNDEFINED],
  ['NaN', known(NaN)],
  ['Infinity', known(Infinity)],
]);
/** Declaring one of these with `var` reuses a property of the window, which then converts what it is given. */
export const WINDOW_PROPERTIES =
  /^(name|status|length|top|location|event|origin|history|screen|frames|closed|external|document|window|on[a-z]+)$/;
/** Events that end one operation, and so come once for each. */
const ONE_SHOT_EVENTS = /^(load|error|loadend|abort|success|complete|blocked|upgradeneeded|DOMContentLoaded)$/;
const TELLS_WORKER_FROM_WINDOW = /^(\w*WorkerGlobalScope|importScripts|document|window)$/;
const TEXT_PROPERTIES = /^(innerHTML|outerHTML|innerText|outerText|textContent|nodeValue|data|text)$/;

export function timingOfEvent(type: string, target: Value): Timing {
  if (!ONE_SHOT_EVENTS.test(type)) return anyTime(type);
  const isPage = target.kind === 'realm' || (target.kind === 'opaque' && /^document(\.body)?$/.test(target.path ?? ''));
  if (isPage && type === 'error') return anyTime('window error');
  const isCertain = isPage && (type === 'load' || type === 'DOMContentLoaded');
  return { via: isCertain ? `window ${type}` : type, isAsync: true, isOneShot: true, isCertain, isEvent: !isCertain };
}

export function noteMutation(machine: Machine, kind: Mutation['kind'], given: Value[] = []): void {
  const { flow, task, memory } = machine;
  const isVaried = given.some((value) => value.kind !== 'object' && isFromBrowser(value));
  machine.mutations.push({ kind, isVaried, guard: flow.guard, task, at: memory.clock });
}

export function readGlobal(machine: Machine, realm: Realm, name: string, node: t.Node): Value {
  const own =
    CONSTANTS.get(name) ?? (WINDOW_PROPERTIES.test(name) ? undefined : machine.read(machine.cellOf(realm, name)));
  if (own) return own;
  if (name === 'window' || name === 'self' || name === 'globalThis') return realm;
  if (name === 'parent' || name === 'top' || (name === 'opener' && realm !== machine.page)) return machine.page;
  if (RUNNER_NAMES.includes(name)) return machine.createObject(node, { hasEscaped: true });
  const declared = realm.cells.get(name)?.value;
  // A test's own address is no decision of the browser's.
  return isCallable(declared) ? declared : opaque(name !== 'location', name);
}

/** The value of `name in window`. */
export function hasGlobal(machine: Machine, realm: Realm, name: string, node: t.Node): Value {
  if (TELLS_WORKER_FROM_WINDOW.test(name)) return opaque(false);
  const value = readGlobal(machine, realm, name, node);
  return value.kind === 'opaque' || (value.kind === 'object' && value.mayBeMissing) ? opaque() : known(true);
}

export function readMember(machine: Machine, holder: Value, key: Value, node: t.Node): Value {
  const name = key.kind === 'known' ? String(key.value) : undefined;
  if (holder.kind === 'realm' && name !== undefined) return readGlobal(machine, holder, name, node);
  if (holder.kind === 'object')
    return name === undefined ? anyMember(machine, holder, key) : memberOf(machine, holder, name);
  const text = stringOf(holder);
  if (text !== undefined && (name === 'length' || typeof (key as { value?: unknown }).value === 'number'))
    return known(name === 'length' ? text.length : text[Number(name)], true);
  if (holder.kind !== 'opaque') return opaque();
  const isPages =
    !holder.fromBrowser && (namesItem(name) || (holder.path === 'location' && name !== 'hash')) && !isFromBrowser(key);
  return opaque(!isPages, `${holder.path?.slice(-40) ?? ''}.${name}`);
}

function namesItem(name: string | undefined): boolean {
  return name === undefined || name === 'length' || /^\d+$/.test(name);
}

function memberOf(machine: Machine, object: HeapObject, name: string): Value {
  if (object.closure && name === 'prototype' && !object.cells.has(name))
    machine.put(object, name, machine.createObject(object.closure.node.body));
  for (let holder: HeapObject | undefined = object; holder; holder = holder.prototype) {
    const value = machine.read(machine.cellOf(holder, name));
    if (holder.hasEscaped && !holder.closure) return isCallable(value) ? value : opaque();
    if (value) return value;
  }
  const isInherited = object.closure || object.promise || object.pattern || name in (object.isArray ? [] : {});
  return isInherited ? opaque(true, object.isArray ? `Array.prototype.${name}` : undefined) : UNDEFINED;
}

/** An item of a table, by an index that is not known. */
function anyMember(machine: Machine, object: HeapObject, key: Value): Value {
  const values = [...object.cells.values()].flatMap((cell) => machine.read(cell) ?? []);
  const isPlain = (value: Value, depth = 0): boolean =>
    value.kind === 'object'
      ? depth < 4 &&
        !value.hasEscaped &&
        !isCallable(value) &&
        [...value.cells.values()].every((cell) => !cell.value || isPlain(cell.value, depth + 1))
      : !isFromBrowser(machine.noteRead(value));
  if (!object.hasEscaped && values.every((value) => isPlain(value))) return derivedFrom(key);
  machine.escape(object);
  return opaque();
}

export function writeMember(machine: Machine, holder: Value, key: Value, value: Value, node: t.Node): void {
  const name = key.kind === 'known' ? String(key.value) : undefined;
  const isHandler = name !== undefined && isCallable(value) && holder.kind !== 'object' && /^on[a-z]+$/.test(name);
  if (isHandler) machine.start(value, timingOfEvent(name.slice(2), holder), node);
  if (holder.kind === 'realm' && name !== undefined) return machine.write(machine.cellOf(holder, name), value);
  if (holder.kind === 'object' && name !== undefined && name !== '__proto__') {
    if (holder.isArray && name === 'length') machine.escape(holder);
    const length = holder.isArray && /^\d+$/.test(name) ? machine.read(machine.cellOf(holder, 'length')) : undefined;
    if (length?.kind === 'known' && Number(name) >= Number(length.value))
      machine.put(holder, 'length', known(Number(name) + 1));
    return machine.put(holder, name, value);
  }
  if (TEXT_PROPERTIES.test(name ?? '')) noteMutation(machine, stringOf(value) === '' ? 'removes' : 'writes', [value]);
  if (name === 'hidden' || name === 'display' || name === 'visibility') noteMutation(machine, 'removes', [value]);
  if (holder.kind === 'object') machine.escape(holder);
  if (!isHandler) machine.escape(value, name);
}

export function keyOf(
  machine: Machine,
  { computed, property }: t.MemberExpression | t.OptionalMemberExpression,
): Value {
  return computed ? machine.inspect(property) : known(lastName(property) ?? `#${(property as t.PrivateName).id.name}`);
}

export function evaluateList(machine: Machine, nodes: (t.Node | null)[]): Value[] {
  const values: Value[] = [];
  for (const node of nodes) {
    if (node?.type === 'SpreadElement') spreadInto(values, machine, machine.evaluate(node.argument));
    else values.push(node ? machine.evaluate(node) : UNDEFINED);
  }
  return values;
}

function spreadInto(values: Value[], machine: Machine, list: Value): void {
  const items = machine.itemsOf(list);
  if (!items) machine.escape(list);
  for (const item of items ?? [spreadOf(list)]) values.push(item);
}
