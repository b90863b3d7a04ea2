import type * as t from '@babel/types';
import { lastName } from '../analyse/ast.js';
import { RUNNER_NAMES } from '../harness/patterns.js';
import type { Machine } from './machine.js';
import { BODY, type HeapObject, type Mutation, type Opaque, type Realm, type Value } from './model.js';
import { timingOfEvent } from './timing.js';
import { derivedFrom, isCallable, isFromBrowser, known, opaque, spreadOf, stringOf, UNDEFINED } from './values.js';

const CONSTANTS = new Map<string, Value>([
  ['undefined', UNDEFINED],
  ['NaN', known(NaN)],
  ['Infinity', known(Infinity)],
]);
/** Declaring one of these with `var` reuses a property of the window, which then converts what it is given. */
export const WINDOW_PROPERTIES =
  /^(name|status|length|top|location|event|origin|history|screen|frames|closed|external|document|window|on[a-z]+)$/;
/** What a test shell adds to each page, besides `testRunner`. */
const SHELL_PARTS = /^(eventSender|internals|accessibilityController|GCController|textInputController)$/;
export const MAX_TABLE_DEPTH = 3;
const TELLS_WORKER_FROM_WINDOW = /^(\w*WorkerGlobalScope|importScripts|document|window)$/;
const TEXT_PROPERTIES = /^(innerHTML|outerHTML|innerText|outerText|textContent|nodeValue|data|text)$/;

export function noteMutation(
  machine: Machine,
  kind: Mutation['kind'],
  node: t.Node,
  target?: Value,
  given: Value[] = [],
): void {
  const { flow, task, memory } = machine;
  if (machine.hasFailed) return;
  const isVaried = given.some((value) => value.kind !== 'object' && isFromBrowser(value));
  const elementId =
    target?.kind !== 'opaque'
      ? undefined
      : target.path === 'document.body' || target.path === 'appendChild()'
        ? BODY
        : target.elementId;
  machine.mutations.push({
    ...machine.at(node),
    kind,
    isVaried,
    text: stringOf(given.at(-1)),
    elementId,
    guard: flow.guard,
    task,
    at: memory.clock,
  });
}

/** In `debug(box.id); shouldBe("box.id", "'a'")` both reads give one value, as nothing acts between them. */
function readOnce(machine: Machine, holder: Opaque | Realm, name: string, read: () => Opaque): Opaque {
  const reads = machine.reads.get(holder) ?? new Map<string, Opaque>();
  const value = reads.get(name) ?? read();
  machine.reads.set(holder, reads.set(name, value));
  return value;
}

export function readGlobal(machine: Machine, realm: Realm, name: string, node: t.Node): Value {
  const own =
    CONSTANTS.get(name) ?? (WINDOW_PROPERTIES.test(name) ? undefined : machine.read(machine.cellOf(realm, name)));
  if (own) return own;
  if (name === 'window' || name === 'self' || name === 'globalThis') return realm;
  if (name === 'parent' || name === 'top' || (name === 'opener' && realm !== machine.page)) return machine.page;
  if (RUNNER_NAMES.includes(name)) return machine.createObject(node, { hasEscaped: true });
  if (machine.setting.hasShell && SHELL_PARTS.test(name)) {
    machine.shellPart = name;
    return machine.createObject(node, { hasEscaped: true });
  }
  if (machine.environment.script.helper && machine.setting.isUnsetOption(name)) return UNDEFINED;
  const declared = realm.cells.get(name)?.value;
  return isCallable(declared) ? declared : readBrowserGlobal(machine, realm, name);
}

/** A global that the page has not set. It may stand for the element with that id. */
export function readBrowserGlobal(machine: Machine, realm: Realm, name: string): Opaque {
  // A test's own address is no decision of the browser's.
  // Nor is a flag such as `_did_succeed`, which one helper leaves for another: no global of the browser's has a `_`.
  const isOwn = name === 'location' || (machine.setting.hasUnknownCallers && name.includes('_'));
  return readOnce(machine, realm, name, () => opaque(!isOwn, name, { elementId: name }));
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
  if (holder.kind !== 'opaque') return holder.kind === 'text' && name === 'length' ? derivedFrom(holder) : opaque();
  if (name === undefined) return opaque(holder.fromBrowser || isFromBrowser(key), `${holder.path?.slice(-40) ?? ''}[]`);
  if (name === 'id' && machine.ids.has(holder)) return machine.ids.get(holder)!;
  // The list that a helper is handed may be the browser's, and a page has no way to pin the helper's `list.length`.
  if (name === 'length' && machine.setting.hasUnknownCallers) return readOnce(machine, holder, name, opaque);
  return readOnce(machine, holder, name, () => memberOfOpaque(holder, name));
}

export function memberOfOpaque({ fromBrowser, path = '', role, elementId }: Opaque, name: string): Opaque {
  const isOwnAddress = path === 'location' && name !== 'hash';
  const isPages = (!fromBrowser && (namesItem(name) || isOwnAddress)) || (path === 'document' && name === 'URL');
  const isLookedUp = name === 'id' && (path === 'createElement()' || (elementId !== undefined && path.endsWith('()')));
  return opaque(!isPages && !isLookedUp, `${path.slice(-40)}.${name}`.replace(/^document\.(?=location)/, ''), {
    role: role === 'error' && name === 'message' ? 'wording' : name === 'error' ? 'error' : undefined,
    // `box.style.display = "none"` is a change to the box.
    elementId: name === 'style' || name === 'firstChild' ? elementId : undefined,
  });
}

function namesItem(name: string): boolean {
  return name === 'length' || /^\d+$/.test(name);
}

/** The `step.caller` of `debug(step.caller.name)`. */
function callerOf(machine: Machine, node: t.Node): Value {
  let frame = machine.frame?.parent;
  while (frame && !frame.callee) frame = frame.parent;
  const id = frame?.callee && 'id' in frame.callee ? frame.callee.id : undefined;
  const caller = machine.createObject(node);
  machine.put(caller, 'name', id ? known(id.name) : opaque(false));
  return caller;
}

function memberOf(machine: Machine, object: HeapObject, name: string): Value {
  if (name === 'caller' && object.closure && !machine.setting.testsLanguage) return callerOf(machine, object.node);
  if (object.closure && name === 'prototype' && !object.cells.has(name))
    machine.cellOf(object, name).value = machine.createObject(object.closure.node.body);
  for (let holder: HeapObject | undefined = object; holder; holder = holder.prototype) {
    const value = machine.read(machine.cellOf(holder, name));
    if (holder.hasEscaped && !holder.closure) return isCallable(value) ? value : opaque();
    if (value) return value;
  }
  const isInherited = object.closure || object.promise || object.pattern || name in (object.isArray ? [] : {});
  return isInherited ? opaque(true, object.isArray ? `Array.prototype.${name}` : undefined) : UNDEFINED;
}

/** Whether the value is a table of the page's own, with no function and nothing of the browser's in it. */
export function isPlainData(machine: Machine, value: Value, depth = 0): boolean {
  if (value.kind !== 'object') return !isFromBrowser(machine.noteRead(value));
  if (depth > MAX_TABLE_DEPTH || value.hasEscaped || isCallable(value) || value.prototype || value.promise)
    return false;
  return [...value.cells.values()].every((cell) => !cell.value || isPlainData(machine, cell.value, depth + 1));
}

/** An item of a table, by an index that is not known. */
function anyMember(machine: Machine, object: HeapObject, key: Value): Value {
  const values = [...object.cells.values()].flatMap((cell) => machine.read(cell) ?? []);
  if (!object.hasEscaped && values.every((value) => isPlainData(machine, value))) return derivedFrom(key);
  machine.escape(object);
  return opaque();
}

export function writeMember(machine: Machine, holder: Value, key: Value, value: Value, node: t.Node): void {
  const name = key.kind === 'known' ? String(key.value) : undefined;
  const isHandler = name !== undefined && isCallable(value) && holder.kind !== 'object' && /^on[a-z]+$/.test(name);
  if (isHandler)
    machine.start(
      value,
      timingOfEvent(
        name.slice(2),
        holder,
        machine.setting.dispatches,
        machine.setting.eventsRepeat ? undefined : value,
      ),
      node,
    );
  if (holder.kind === 'realm' && name !== undefined) return machine.write(machine.cellOf(holder, name), value);
  if (holder.kind === 'object' && name !== undefined && name !== '__proto__') {
    if (holder.isArray && name === 'length') machine.escape(holder);
    const length = holder.isArray && /^\d+$/.test(name) ? machine.read(machine.cellOf(holder, 'length')) : undefined;
    if (length?.kind === 'known' && Number(name) >= Number(length.value))
      machine.put(holder, 'length', known(Number(name) + 1));
    if (holder.hasEscaped && !holder.closure) machine.act();
    return machine.put(holder, name, value);
  }
  if (!name?.startsWith('on')) machine.act();
  if (name === 'id') machine.ids.set(holder, machine.ids.has(holder) ? opaque() : value);
  if (TEXT_PROPERTIES.test(name ?? ''))
    noteMutation(machine, stringOf(value) === '' ? 'removes' : 'writes', node, holder, [value]);
  if (name === 'hidden' || name === 'display' || name === 'visibility')
    noteMutation(machine, 'removes', node, holder, [value]);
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
