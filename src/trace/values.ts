import type * as t from '@babel/types';
import { addPart } from '../model/collections.js';
import type { Closure, Known, Opaque, Primitive, HeapObject, Value } from './model.js';

const MAX_PARTS = 400;
const MAX_TEXT_LENGTH = 200_000;
const MAY_BE_TEXT = /(value|text\w*|data|HTML|\(\)|style\.\w+)$/i;

export const UNDEFINED = known(undefined);

export function known(value: Primitive, computed?: boolean, literal?: t.StringLiteral): Known {
  return { kind: 'known', value, computed, literal };
}

type OpaqueTraits = Pick<Opaque, 'role' | 'elementId' | 'settles' | 'origin'>;

/** Each has every field, because V8 compiles a function again for each new shape of object that it meets. */
export function opaque(fromBrowser = true, path?: string, traits?: OpaqueTraits): Opaque {
  return {
    kind: 'opaque',
    fromBrowser,
    path,
    role: traits?.role,
    elementId: traits?.elementId,
    settles: traits?.settles,
    origin: traits?.origin,
  };
}

/** What a `catch` or the handler of a rejection is given. */
export function caughtError(): Opaque {
  return opaque(true, undefined, { role: 'error' });
}

/** The values of the browser's that a value is made of. */
export function holesIn(value: Value): Opaque[] {
  if (value.kind === 'opaque') return value.fromBrowser ? [value] : [];
  return value.kind === 'text' ? value.parts.flatMap((part) => (typeof part === 'string' ? [] : holesIn(part))) : [];
}

/** The values that a condition settles where it comes out this way. */
export function settledBy(condition: Value, truth: boolean): readonly Opaque[] {
  return (condition.kind === 'opaque' && condition.settles?.[truth ? 0 : 1]) || [];
}

/** Stands in a list for the items of another, whose number is not known. */
export function spreadOf(list: Value): Opaque {
  return opaque(isFromBrowser(list), '...');
}

export function isSpread(value: Value): boolean {
  return value.kind === 'opaque' && value.path === '...';
}

export function isFromBrowser(value: Value): boolean {
  if (value.kind === 'opaque') return value.fromBrowser;
  if (value.kind === 'text') return value.parts.some((part) => typeof part !== 'string' && part.fromBrowser);
  if (value.kind === 'realm') return true;
  return value.kind === 'object' && (value.mayBeMissing === true || (value.hasEscaped && !isCallable(value)));
}

/** What an operation that cannot be followed makes of these values. */
export function derivedFrom(...values: Value[]): Opaque {
  return opaque(values.some((value) => value.kind === 'object' || isFromBrowser(value)));
}

export function isCallable(
  value: Value | undefined,
): value is HeapObject & ({ closure: Closure } | { native: object }) {
  return value?.kind === 'object' && (value.closure !== undefined || value.native !== undefined);
}

function isUnsure(value: Value): boolean {
  return value.kind === 'opaque' || (value.kind === 'object' && value.mayBeMissing === true);
}

/** Undefined where the source does not tell. */
export function truthOf(value: Value): boolean | undefined {
  if (value.kind === 'known') return Boolean(value.value);
  if (value.kind === 'text') return value.parts.some((part) => typeof part === 'string') || undefined;
  return isUnsure(value) ? undefined : true;
}

export function stringOf(value: Value | undefined): string | undefined {
  return value?.kind === 'known' && typeof value.value === 'string' ? value.value : undefined;
}

export function isNullish(value: Value): boolean {
  return value.kind === 'known' && value.value == null;
}

export function isString(value: Value): boolean {
  return value.kind === 'text' || stringOf(value) !== undefined;
}

export function isComputed(value: Value): boolean {
  return (value.kind === 'known' || value.kind === 'text') && value.computed === true;
}

export function asComputed(value: Value): Value {
  if (isComputed(value)) return value;
  if (value.kind === 'known') return known(value.value, true, value.literal);
  return value.kind === 'text' ? { kind: 'text', parts: value.parts, computed: true } : value;
}

export type Piece = string | Opaque;

export function textFrom(pieces: readonly Piece[], computed: boolean): Value {
  const parts: Piece[] = [];
  for (const piece of pieces) addPart(parts, piece);
  const first = parts[0] ?? '';
  if (parts.length > MAX_PARTS || (typeof first === 'string' && first.length > MAX_TEXT_LENGTH)) return opaque();
  return parts.length <= 1 && typeof first === 'string' ? known(first, computed) : { kind: 'text', parts, computed };
}

const OPERATORS: Record<string, (a: number, b: number) => Primitive> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '**': (a, b) => a ** b,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => a >>> b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a == b,
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
};

/** Any binary operation but the joining of strings. */
export function operate(operator: string, left: Value, right: Value): Value {
  const apply = OPERATORS[operator];
  if (apply && left.kind === 'known' && right.kind === 'known')
    return known(apply(left.value as number, right.value as number), left.computed || right.computed);
  if ((operator === '+' || operator === '-') && left.kind === 'opaque' && right.kind === 'known')
    return opaque(left.fromBrowser, undefined, { origin: left.origin ?? left });
  if (!/^[=!]=/.test(operator)) return derivedFrom(left, right);
  if (isUnsure(left) || isUnsure(right)) return compare(operator, left, right);
  if (left.kind === 'object' && right.kind === 'object')
    return known((left === right) === operator.startsWith('='), true);
  return isNullish(left) || isNullish(right) ? known(operator.startsWith('!')) : compare(operator, left, right);
}

/** Where `x == 3` holds, `x` is no longer the browser's to choose. */
function compare(operator: string, left: Value, right: Value): Opaque {
  const { fromBrowser } = derivedFrom(left, right);
  const [value, given] = isFromBrowser(right) ? [right, left] : [left, right];
  // `input.value == 2` holds for "2.0" too.
  const converts =
    operator.length === 2 && !isString(given) && value.kind === 'opaque' && MAY_BE_TEXT.test(value.path ?? '');
  const settled = isFromBrowser(given) || converts ? [] : holesIn(value);
  return opaque(fromBrowser, undefined, { settles: operator.startsWith('=') ? [settled, []] : [[], settled] });
}

export function operateOn(operator: string, value: Value): Value {
  if (operator === 'void') return UNDEFINED;
  const truth = truthOf(value);
  if (operator === '!' && truth !== undefined) return known(!truth, isComputed(value));
  if (operator === '!')
    return opaque(derivedFrom(value).fromBrowser, undefined, {
      settles: [settledBy(value, false), settledBy(value, true)],
    });
  if (operator === 'typeof' && !isUnsure(value)) {
    const type = value.kind === 'known' ? typeof value.value : value.kind === 'text' ? 'string' : 'object';
    return known(isCallable(value) ? 'function' : type, true);
  }
  if (value.kind !== 'known') return derivedFrom(value);
  const number = Number(value.value);
  return known(operator === '-' ? -number : operator === '~' ? ~number : number, value.computed);
}
