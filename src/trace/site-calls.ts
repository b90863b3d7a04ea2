import type * as t from '@babel/types';
import { sourceOf } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import { templateOf } from '../analyse/template.js';
import { argumentRole, checkNamed, type Check } from '../harness/functions.js';
import { spellsAction } from './actions.js';
import { createGiven, evaluateGap, type Giving } from './arguments.js';
import type { Given, Machine } from './machine.js';
import { readBrowserGlobal, readMember } from './members.js';
import type { HeapObject, Opaque, Part, Print, Value, Writable } from './model.js';
import { shownPieces } from './shown.js';
import { later } from './timing.js';
import {
  isCallable,
  isComputed,
  isFromBrowser,
  known,
  opaque,
  stringOf,
  textFrom,
  truthOf,
  UNDEFINED,
} from './values.js';

/** An argument of a site, with the pieces that it is printed as. */
interface Argument {
  value: Value;
  parts: Part[];
}

/** Whether the check leaves its subject only one value. */
export function isEquality({ name }: Site): boolean {
  return /^shouldBe(True|False|Null|Zero|NaN|Undefined|EmptyString|EqualToString|EqualToNumber)?$/.test(name);
}

export function siteAsValue(machine: Machine, node: t.Node): Value | undefined {
  const site = machine.setting.sites.get(node);
  return site && functionFor(machine, site, node);
}

function functionFor(machine: Machine, site: Site, node: t.Node): Value {
  const message = [{ hole: opaque() }];
  return machine.createObject(node, {
    native: () => (note(machine, site, { parts: message, given: createGiven(machine) }), UNDEFINED),
  });
}

/** Notes what a call of js-test.js prints, and follows the code that it runs. */
export function callSite(machine: Machine, site: Site): Value {
  const given = createGiven(machine);
  const args = site.args.map((node) => readArgument(machine, site, node, given));
  const check = site.kind === 'no-op' ? undefined : checkNamed(site.name);
  if (!check) {
    note(machine, site, { parts: args[0]?.parts ?? [{ text: 'undefined' }], given });
    return opaque();
  }
  const withRole = (role: string): Argument | undefined =>
    args.find((_, index) => argumentRole(site.name, index) === role);
  const quiet = machine.setting.dialect.takesQuiet(site.name) ? withRole('q') : undefined;
  const isQuiet = check.prints === '' || (quiet ? truthOf(quiet.value) : false);
  const message = withRole('m');
  const isOwn = message && truthOf(message.value) !== false && machine.setting.dialect.callsFunctions;
  const subject = (isOwn || check.prints === '$0' ? message : undefined)?.parts ?? args[0]?.parts ?? [];
  const values: Value[] = [];
  const print = (): Writable<Print> =>
    note(machine, site, { parts: printedBy(check, subject, args, values), subject, isQuiet, given, results: values });

  const echo = site.kind === 'run' ? print() : undefined;
  const actual = site.kind === 'check' ? valueNamed(machine, args[0]?.value) : undefined;
  args.forEach((argument, index) => values.push(runArgument(machine, site, argument.value, index)));
  if (echo) echo.actionsAtEnd = machine.actions;
  if (site.kind === 'check') {
    const isExact = isEquality(site) && values.slice(1, 2).every((value) => !isFromBrowser(value));
    print().asserts = isExact ? actual : undefined;
  }
  if (site.kind !== 'wait-for') return site.kind === 'run' ? values[0]! : UNDEFINED;
  // What follows a wait runs later, whether or not the check passes.
  const [next, limit] = args.slice(2).map(({ value }) => value);
  const delay = limit?.kind === 'known' ? Number(limit.value) : 0;
  const task = machine.createTask(later('poll', undefined, delay), site.node);
  const result = machine.createPromise(site.node, [task]);
  machine.schedule(task, next, { next: [] }, () => {
    print();
    if (isCallable(next)) machine.callBack(next, [], site.node);
  });
  return result;
}

function readArgument(machine: Machine, site: Site, node: t.Node, given: Giving): Argument {
  if (node.type === 'StringLiteral') return { value: known(node.value), parts: [{ text: node.value }] };
  const template = templateOf(node);
  const parts: Part[] = [];
  let last: Value = UNDEFINED;
  for (const gap of template) {
    if (typeof gap === 'string') {
      parts.push({ text: gap });
      continue;
    }
    const { isExpecting } = machine;
    machine.isExpecting =
      site.kind === 'check' && node === site.args[1] && !sourceOf(site.fn.script, site.args[0]!).includes('Math.');
    last = evaluateGap(machine, gap, given);
    machine.isExpecting = isExpecting;
    const isUnderTest = isSubjectOfTest(machine, site, node, last);
    const isDoubted = machine.setting.isWary && last.kind !== 'object' && !gap.type.endsWith('Literal');
    const shown = isDoubted && !(last.kind === 'opaque' && last.fromBrowser) ? opaque() : last;
    given.fills.set(gap, shown);
    for (const piece of machine.piecesOf(shown))
      parts.push(
        typeof piece === 'string'
          ? { text: piece, gap, hole: isUnderTest ? opaque() : undefined }
          : { hole: piece, gap },
      );
  }
  if (template.length === 1 && template[0] === node) return { value: last, parts };
  return {
    value: textFrom(
      parts.map(({ text, hole }) => text ?? hole!),
      false,
    ),
    parts,
  };
}

/** Whether a value that the source tells is what a test of the language is about, and so has to be held all the same. */
function isSubjectOfTest({ setting }: Machine, site: Site, argument: t.Node, value: Value): boolean {
  const { script } = site.fn;
  if (script.helper || !setting.testsLanguage) return false;
  if (site.kind === 'print' || site.kind === 'pass') return isComputed(value) && !setting.verdictArms.has(site);
  // `shouldBe("list.join()", "'" + list + "'")` passes whatever `join` does, as the expected side calls it too.
  return value.kind === 'object' && argument === site.args[1] && /toString|join/.test(sourceOf(script, site.args[0]!));
}

/** The value of a check's subject where that is a plain name, such as `box.style.color`. Nothing is evaluated. */
function valueNamed(machine: Machine, code: Value | undefined): Opaque | undefined {
  const text = stringOf(code);
  if (text === undefined || !/^[\w$.]+$/.test(text)) return undefined;
  const [first, ...members] = text.split('.') as [string, ...string[]];
  const { page, memory, task } = machine;
  const cell = page.cells.get(first);
  let value = (cell && memory.peek(cell, task)) ?? readBrowserGlobal(machine, page, first);
  for (const name of members) {
    if (value.kind !== 'opaque') return undefined;
    value = readMember(machine, value, known(name), machine.environment.script.program);
  }
  return value.kind === 'opaque' ? value : undefined;
}

function runArgument(machine: Machine, site: Site, value: Value, index: number): Value {
  const { flow, setting } = machine;
  const role = argumentRole(site.name, index);
  const isCalled = role === 'f' && isCallable(value) && setting.dialect.callsFunctions;
  if (!isCalled && !((role === 'c' || role === 'f') && (value.kind === 'text' || stringOf(value) !== undefined)))
    return value.kind === 'opaque' ? opaque() : value;
  const glance = isCalled || site.kind === 'run' ? undefined : glanceAt(machine, value, index === 0);
  if (glance) return glance;
  let result: Value = opaque();
  // The harness takes the exception, and for some checks that is a pass.
  const isExpected = index === 0 && /^should(Throw|Reject)/.test(site.name);
  const savepoint = isExpected ? machine.memory.savepoint() : undefined;
  const { isChecking } = machine;
  machine.isChecking = index === 0 && site.kind === 'check';
  flow.apart(flow.guard, isExpected ? { handler: 'swallowed', next: [] } : flow.exceptionEdge, () => {
    result = isCalled ? machine.language.call(machine, value, [], site.node) : machine.language.runCode(machine, value);
    return undefined;
  });
  machine.isChecking = isChecking;
  if (savepoint) machine.memory.updateWeakly(savepoint, true);
  return result;
}

const CHANGES_SOMETHING = /[^=!<>]=[^=]|\+\+|--|\b(delete|function|eval|exec\w+|remove\w*|append\w*)\b/;
const SCALAR = /^(-?[\d.]+|true|false|null|undefined|NaN)$/;

/**
 * Most checked code only reads, or calls functions that print nothing, and so need not be parsed and followed.
 * Returns what is known of its value, or undefined where it has to be followed after all.
 */
function glanceAt(machine: Machine, code: Value, isSubject: boolean): Value | undefined {
  const text = machine.textWith(code, '0');
  if (!isSubject && code.kind === 'known')
    return SCALAR.test(text) ? UNDEFINED : /^('[^']*'|"[^"]*")$/.test(text) ? known('') : undefined;
  if (!isSubject || CHANGES_SOMETHING.test(text)) return undefined;
  const { summaries } = machine.setting;
  const silent: t.Node[] = [];
  for (const word of text.includes('(') ? (text.match(/(?<![\w$.])[A-Za-z_$][\w$]*/g) ?? []) : []) {
    const value = machine.page.cells.get(word)?.value;
    if (value?.kind !== 'object' || (value.hasEscaped && !value.closure)) continue;
    if (!value.closure || summaries.mayPrint(value.closure.node)) return undefined;
    silent.push(value.closure.node);
  }
  for (const fn of silent) machine.memory.forget(summaries.changedBy(fn));
  if (spellsAction(text)) machine.act();
  return opaque();
}

const pieces = new Map<string, string[]>();

function printedBy({ prints }: Check, subject: Part[], args: Argument[], results: Value[]): Part[] {
  if (!pieces.has(prints)) pieces.set(prints, prints.split(/([$#]\d|\*)/).filter(Boolean));
  const parts: Part[] = [];
  for (const piece of pieces.get(prints)!) {
    const argument = /^[$#]\d$/.test(piece)
      ? (args[Number(piece[1])] ?? { value: UNDEFINED, parts: [{ text: 'undefined' }] })
      : undefined;
    if (piece === '$0') parts.push(...subject);
    else if (piece === '*') parts.push({});
    else if (isCallable(argument?.value)) parts.push(resultOf(argument.value, results[Number(piece[1])]));
    else if (!argument) parts.push({ text: piece });
    else if (piece[0] === '$' || (argument.value.kind === 'known' && stringOf(argument.value) === undefined))
      parts.push(...argument.parts);
    else parts.push({ text: '"' }, ...argument.parts.map(quoted), { text: '"' });
  }
  return parts;
}

/** Of a function in the place of the expected code, the harness prints what it returns. */
function resultOf({ closure }: HeapObject, result: Value | undefined): Part {
  const body = closure?.node.body;
  return result?.kind === 'opaque' && body && body.type !== 'BlockStatement' ? { hole: result, gap: body } : {};
}

function quoted(part: Part): Part {
  return { ...part, text: part.text && JSON.stringify(part.text).slice(1, -1), isQuoted: true };
}

type Printed = Pick<Print, 'parts'> & Partial<Pick<Print, 'subject' | 'isQuiet' | 'results'>> & { given: Given };

function note(machine: Machine, site: Site, printed: Printed): Writable<Print> {
  const { flow, task, frame, memory, actions } = machine;
  const { parts, subject = parts, results = [], given } = printed;
  const [isQuiet, isSilent] = ['isQuiet' in printed ? printed.isQuiet : false, isSilenced(machine, site)];
  const print: Print = {
    site,
    parts,
    subject,
    shown: shownPieces(site, parts),
    isQuiet: isQuiet || (isSilent === false ? isQuiet : isSilent),
    fills: given.fills,
    effects: given.effects,
    results,
    asserts: undefined,
    guard: flow.guard,
    task,
    frame,
    exceptionEdge: flow.exceptionEdge,
    at: ++memory.clock,
    actions,
    actionsAtStart: given.actions,
    actionsAtEnd: actions,
  };
  machine.prints.push(print);
  if (site.kind === 'fail') machine.fail();
  else if (!machine.hasFailed && machine.progress < machine.setting.limits.prints) machine.progress++;
  return print;
}

/** WebKit's harness prints no PASS line while `silentTestPass` is set. */
function isSilenced({ page, setting }: Machine, { kind }: Site): boolean | undefined {
  const flag =
    kind === 'print' || kind === 'fail' || kind === 'run' ? undefined : page.cells.get('silentTestPass')?.value;
  return flag && setting.dialect.provides('silentTestPass') ? truthOf(flag) : false;
}
