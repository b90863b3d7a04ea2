import type * as t from '@babel/types';
import { forEachChild, hasSideEffects, isFunction, lastName, propertyName, stringValue } from '../analyse/ast.js';
import { isUnderWith, refOf } from '../analyse/scan.js';
import { evaluateCall, UNKNOWN_IN_CODE, yieldValue } from './calls.js';
import { THROWN } from './flow.js';
import type { Machine } from './machine.js';
import { evaluateList, hasGlobal, keyOf, readGlobal, readMember, writeMember } from './members.js';
import type { HeapObject, Value } from './model.js';
import { awaitValue } from './promises.js';
import { siteAsValue } from './site-calls.js';
import {
  derivedFrom,
  isCallable,
  isFromBrowser,
  isNullish,
  isString,
  known,
  opaque,
  operate,
  operateOn,
  settledBy,
  truthOf,
  UNDEFINED,
} from './values.js';

export function evaluate(machine: Machine, node: t.Node): Value {
  switch (node.type) {
    case 'StringLiteral':
      // `evalAndLog('name = "' + path + '"')` sets no string that the source tells.
      if (machine.environment.pasted && node.value.includes(UNKNOWN_IN_CODE))
        return derivedFrom(machine.environment.pasted);
      return known(node.value, undefined, node);
    case 'NumericLiteral':
    case 'BooleanLiteral':
    case 'DirectiveLiteral':
      return known(node.value);
    case 'NullLiteral':
      return known(null);
    case 'Identifier':
      return readVariable(machine, node);
    case 'CallExpression':
    case 'OptionalCallExpression':
    case 'NewExpression':
      return evaluateCall(machine, node);
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      return (
        siteAsValue(machine, node) ?? readMember(machine, machine.inspect(node.object), keyOf(machine, node), node)
      );
    case 'BinaryExpression':
      return combine(machine, node.operator, machine.inspect(node.left), machine.inspect(node.right), node);
    case 'AssignmentExpression':
      return evaluateAssignment(machine, node);
    case 'UpdateExpression': {
      const before = operateOn('+', machine.inspect(node.argument));
      const after = operate(node.operator[0]!, before, known(1));
      assign(machine, node.argument, after);
      return node.prefix ? after : before;
    }
    case 'UnaryExpression':
      if (node.operator === 'typeof') return typeOf(machine, node.argument);
      if (node.operator !== 'delete') return operateOn(node.operator, machine.inspect(node.argument));
      return evaluateDelete(machine, node.argument);
    case 'LogicalExpression':
      return evaluateLogical(machine, node);
    case 'ConditionalExpression':
      return evaluateConditional(machine, node);
    case 'TemplateLiteral':
      return evaluateTemplate(machine, node);
    case 'SequenceExpression':
      return evaluateList(machine, node.expressions).at(-1)!;
    case 'ArrayExpression': {
      const array = machine.createArray(node, evaluateList(machine, node.elements));
      if (node.elements.includes(null)) machine.escape(array);
      return array;
    }
    case 'ObjectExpression':
      return addMembers(machine, machine.createObject(node), node.properties);
    case 'ClassDeclaration':
    case 'ClassExpression':
      return evaluateClass(machine, node);
    case 'RegExpLiteral':
      return machine.createObject(node, { pattern: harmlessPattern(node) });
    case 'ThisExpression':
      return machine.environment.self ?? opaque();
    case 'YieldExpression':
      return yieldValue(machine, node.argument ? machine.evaluate(node.argument) : UNDEFINED, node);
    case 'AwaitExpression':
      return awaitValue(machine, machine.evaluate(node.argument), node);
    default:
      if (isFunction(node)) return machine.createObject(node, { closure: { node, environment: machine.environment } });
      return evaluateUnknown(machine, node);
  }
}

function evaluateDelete(machine: Machine, target: t.Node): Value {
  const holder = target.type === 'MemberExpression' ? machine.evaluate(target.object) : undefined;
  const name = propertyName(target);
  if (holder?.kind === 'object' && isPlainRecord(holder) && name && !machine.setting.testsLanguage) {
    const cell = machine.cellOf(holder, name);
    machine.write(cell, UNDEFINED);
    if (cell.value === UNDEFINED) machine.memory.set(cell, undefined);
    return known(true, true);
  }
  if (holder) machine.escape(holder);
  assign(machine, target, opaque());
  return opaque();
}

function typeOf(machine: Machine, node: t.Node): Value {
  const value = machine.inspect(node);
  if (value.kind !== 'opaque') return operateOn('typeof', value);
  if (/^(getElementById|querySelector|createElement)\(\)(\.\w+Child)*$/.test(value.path ?? ''))
    return known('object', true);
  // In `function check(expected) { if (typeof expected == "string") … }`, the caller chooses the type.
  const isParameter = node.type === 'Identifier' && machine.frame?.values.get(node.name) === value;
  return opaque(value.fromBrowser && !(isParameter && machine.environment.script.helper));
}

function evaluateLogical(machine: Machine, node: t.LogicalExpression): Value {
  const left = machine.inspect(node.left);
  const isMissing = left.kind === 'opaque' ? left : known(isNullish(left));
  const goesOn = node.operator === '??' ? isMissing : node.operator === '&&' ? left : operateOn('!', left);
  let right = UNDEFINED as Value;
  const result = choose(
    machine,
    node,
    goesOn,
    () => (right = machine.evaluate(node.right)),
    () => left,
  );
  if (result.kind !== 'opaque' || result === left || result === right || node.operator === '??') return result;
  // `x == 1 && y == 2` settles both where it is true, and `x != 1 || y != 2` where it is false.
  const isAnd = node.operator === '&&';
  const settled = [...settledBy(left, isAnd), ...settledBy(right, isAnd)];
  return opaque(result.fromBrowser, undefined, { settles: isAnd ? [settled, []] : [[], settled] });
}

function evaluateConditional(machine: Machine, node: t.ConditionalExpression): Value {
  const yes = (): Value => machine.evaluate(node.consequent);
  const no = (): Value => machine.evaluate(node.alternate);
  return choose(machine, node, machine.inspect(node.test), yes, no);
}

function evaluateTemplate(machine: Machine, { quasis, expressions }: t.TemplateLiteral): Value {
  return machine.concatenate(
    quasis.flatMap(({ value }, index) => [
      known(value.cooked ?? ''),
      ...expressions.slice(index, index + 1).map((inner) => machine.inspect(inner)),
    ]),
  );
}

function evaluateUnknown(machine: Machine, node: t.Node): Value {
  forEachChild(node, (child) => machine.escape(machine.evaluate(child)));
  return opaque();
}

/** Only a pattern that cannot backtrack for long is ever matched. */
function harmlessPattern({ pattern, flags }: t.RegExpLiteral): RegExp | undefined {
  const isHarmless =
    /^(?:[^\\[\]()*+?{|]|\\[^\dk]|\[(?:[^\\\]]|\\.)+\]){1,20}\+?$/.test(pattern) && /^[gi]*$/.test(flags);
  try {
    return isHarmless ? new RegExp(pattern, flags) : undefined;
  } catch {
    return undefined;
  }
}

function readVariable(machine: Machine, node: t.Identifier): Value {
  const { realm, args } = machine.environment;
  const cell = machine.localCell(node);
  if (!cell && node.name === 'arguments') return args ? machine.createArray(node, args) : opaque();
  const value = cell
    ? (machine.read(cell) ?? UNDEFINED)
    : (siteAsValue(machine, node) ?? readGlobal(machine, realm, node.name, node));
  const scope = refOf(node)?.scope;
  if (value.kind === 'opaque' || isCallable(value) || !scope?.fn.hasWith || !isUnderWith(scope)) return value;
  machine.escape(value);
  return opaque();
}

function combine(machine: Machine, operator: string, left: Value, right: Value, node: t.Node): Value {
  if (operator === 'in' && left.kind === 'known' && right.kind === 'realm')
    return hasGlobal(machine, right, String(left.value), node);
  if (operator === 'in' && left.kind === 'known' && right.kind === 'object' && isPlainRecord(right)) {
    const value = readMember(machine, right, left, node);
    // `"version" in options`. A member that is not known may be one that only some runs set.
    if (value.kind !== 'opaque') return known(right.cells.get(String(left.value))?.value !== undefined, true);
  }
  if (operator === '+' && (isString(left) || isString(right))) return machine.concatenate([left, right]);
  // Converting an object calls its methods.
  if (left.kind !== right.kind && !isNullish(left) && !isNullish(right) && !/^([=!]==|in|instanceof)$/.test(operator)) {
    if (!isCallable(left)) machine.escape(left);
    if (!isCallable(right)) machine.escape(right);
  }
  return operate(operator, left, right);
}

function isPlainRecord({ hasEscaped, prototype, isArray, closure }: HeapObject): boolean {
  return !hasEscaped && !prototype && !isArray && !closure;
}

function choose(machine: Machine, node: t.Node, condition: Value, yes: () => Value, no: () => Value): Value {
  const isDoubted = condition.kind === 'known' && machine.setting.failing.has(node);
  const truth = isDoubted ? undefined : truthOf(condition);
  if (truth !== undefined) return truth ? yes() : no();
  const fromBrowser = isDoubted || isFromBrowser(condition);
  const values: Value[] = [];
  const arms = [yes, no].map((arm) => () => void values.push(arm()));
  if (machine.flow.choose(machine.at(node), fromBrowser, arms, condition)) throw THROWN;
  return machine.memory.join(values, fromBrowser)!;
}

function addMembers(machine: Machine, object: HeapObject, members: t.Node[]): HeapObject {
  let isPlain = true;
  for (const member of members) {
    if (member.type === 'SpreadElement' || member.type === 'StaticBlock') {
      if (member.type === 'SpreadElement') machine.escape(machine.evaluate(member.argument));
      isPlain = false;
      continue;
    }
    const { key, computed, kind, value } = member as t.ObjectMethod & { value?: t.Node };
    const name = computed
      ? machine.inspect(key)
      : known(lastName(key) ?? stringValue(key) ?? (key as t.NumericLiteral).value);
    const given = isFunction(member) ? evaluate(machine, member) : value ? machine.evaluate(value) : UNDEFINED;
    const isAccessor = kind === 'get' || kind === 'set';
    if (isAccessor) machine.escape(given, `${kind}ter`);
    writeMember(machine, object, name, isAccessor ? opaque() : given, member);
    isPlain &&= !isAccessor;
  }
  if (!isPlain) machine.escape(object);
  return object;
}

/** Static methods can be followed. Who calls the others is left open. */
function evaluateClass(machine: Machine, node: t.Class): Value {
  if (node.superClass) machine.escape(machine.evaluate(node.superClass));
  const members = node.body.body;
  const isStatic = (member: t.Node): boolean => 'static' in member && member.static === true;
  const object = machine.createObject(node);
  if (node.type === 'ClassExpression' && node.id) assign(machine, node.id, object, true);
  const instance = addMembers(
    machine,
    machine.createObject(node.body),
    members.filter((member) => !isStatic(member)),
  );
  machine.escape(instance);
  return addMembers(machine, object, members.filter(isStatic));
}

function evaluateAssignment(machine: Machine, { operator, left, right }: t.AssignmentExpression): Value {
  if (operator === '=' && left.type === 'MemberExpression') {
    const holder = machine.inspect(left.object);
    const key = keyOf(machine, left);
    const value = machine.evaluate(right);
    writeMember(machine, holder, key, value, right);
    return value;
  }
  const value =
    operator === '='
      ? machine.evaluate(right)
      : combine(machine, operator.slice(0, -1), machine.inspect(left), machine.inspect(right), left);
  assign(machine, left, value);
  return value;
}

export function assign(machine: Machine, target: t.Node, value: Value, declares = false): void {
  if (target.type === 'MemberExpression')
    return writeMember(machine, machine.inspect(target.object), keyOf(machine, target), value, target);
  if (target.type !== 'Identifier') return destructure(machine, target, value, declares);
  const cell = machine.localCell(target, declares);
  const { realm } = machine.environment;
  if (cell) return machine.write(cell, value);
  // A function declaration makes a plain property, and no handler.
  if (refOf(target)?.declares === 'function') return machine.write(machine.cellOf(realm, target.name), value);
  writeMember(machine, realm, known(target.name), value, target);
}

function destructure(machine: Machine, target: t.Node, value: Value, declares: boolean): void {
  switch (target.type) {
    case 'AssignmentPattern': {
      const isMissing = value.kind === 'known' && value.value === undefined;
      if (value.kind === 'opaque' && hasSideEffects(target.right)) {
        const fallback = (): Value => machine.evaluate(target.right);
        return assign(
          machine,
          target.left,
          choose(machine, target, value, fallback, () => value),
          declares,
        );
      }
      return assign(machine, target.left, isMissing ? machine.evaluate(target.right) : value, declares);
    }
    case 'RestElement':
      machine.escape(value);
      return assign(machine, target.argument, opaque(isFromBrowser(value)), declares);
    case 'ArrayPattern':
      return target.elements.forEach((element, index) => {
        const item = element?.type === 'RestElement' ? value : readMember(machine, value, known(index), target);
        if (element) assign(machine, element, item, declares);
      });
    case 'ObjectPattern':
      return target.properties.forEach((property) => {
        if (property.type === 'RestElement') return assign(machine, property, value, declares);
        const key = property.computed
          ? machine.inspect(property.key)
          : known(lastName(property.key) ?? stringValue(property.key));
        assign(machine, property.value, readMember(machine, value, key, target), declares);
      });
    default:
      machine.escape(value);
  }
}
