import type * as t from '@babel/types';
import type { Dialect } from '../harness/dialect.js';
import { checkNamed, HARNESS_FUNCTIONS } from '../harness/functions.js';
import { HARNESS_CALL } from '../harness/patterns.js';
import { append } from '../model/collections.js';
import {
  assignedValue,
  callOf,
  callTaking,
  hasSideEffects,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  statementOf,
  statementsIn,
} from './ast.js';
import { parseScript } from './parse.js';
import type { Program } from './program.js';
import type { Ref } from './scan.js';
import { sourceOf, type Script } from './script.js';
import { isHarnessFunction } from './sites.js';

interface Expansion {
  node: t.Node;
  text: string;
}

const PARAMETERS = ['actual', 'expected', 'extra'];

/**
 * Spells out, as plain calls, the indirect ways in which a page can use js-test.js: as a callback, under another name,
 * through `?:` or `bind`, in a timer's string, or by a function that only abbreviates other code. Undefined where there
 * is none.
 */
export function expandShorthands(program: Program, dialect: Dialect): Script[] | undefined {
  const expansions = new Map<Script, Expansion[]>();
  for (const { name, refs } of program.globals.values()) {
    if (
      !Object.hasOwn(HARNESS_FUNCTIONS, name) ||
      refs.some(({ writes }) => writes) ||
      !isHarnessFunction(name, program, dialect)
    )
      continue;
    for (const ref of refs) {
      const expansion = expandUse(ref);
      if (expansion) append(expansions, ref.scope.fn.script, expansion);
    }
  }
  for (const { node, scope } of ['setTimeout', 'setInterval'].flatMap((name) => program.globalRefs(name))) {
    const [code] = callOf(node)?.arguments ?? [];
    const isPlain =
      code?.type === 'StringLiteral' &&
      /^[ -~]*$/.test(code.value) &&
      !/<\/|<!--|\/\/|\b(var|function)\b/.test(code.value);
    const seesLocals = (text: string): boolean =>
      text.split(/[^\w$]+/).some((word) => scope.bindings?.has(word) || scope.parent?.bindings?.has(word));
    if (
      isPlain &&
      HARNESS_CALL.test(code.value) &&
      !/^\s*finishJSTest\(\);?\s*$/.test(code.value) &&
      !seesLocals(code.value)
    )
      append(expansions, scope.fn.script, { node: code, text: `() => { ${code.value.trim().replace(/;?$/, ';')} }` });
  }
  // Finishing twice does no harm in testharness.js, so the guard against it can go.
  for (const { node, scope } of program.globalRefs('wasFinishJSTestCalled')) {
    const guard = parentOf(node)!;
    if (
      guard.type === 'IfStatement' &&
      !guard.alternate &&
      /^\{?\s*return;?\s*\}?$/.test(sourceOf(scope.fn.script, guard.consequent))
    )
      append(expansions, scope.fn.script, { node: guard, text: 'isSuccessfullyParsed();' });
  }
  return expansions.size > 0 ? program.scripts.map((script) => apply(script, expansions.get(script))) : undefined;
}

function expandUse({ name, node, scope: { fn } }: Ref): Expansion | undefined {
  const row = HARNESS_FUNCTIONS[name]!;
  const source = (inner: t.Node): string => sourceOf(fn.script, inner);
  const call = callOf(node);
  if (row.kind === 'shorthand' && call) {
    const text = row.becomes.replace(/[$%](\d)/g, (found, index: string) => {
      const argument = call.arguments[Number(index)];
      return !argument
        ? 'undefined'
        : found[0] === '%' && argument.type !== 'StringLiteral'
          ? `(${source(argument)})`
          : source(argument);
    });
    const isBare = parentOf(call)!.type === 'IfStatement';
    return { node: call, text: isBare ? text.replace(/^\((.*)\)$/, '$1') : text };
  }
  const binding = memberOn(node) && propertyName(memberOn(node)) === 'bind' ? callOf(memberOn(node)!) : undefined;
  if (binding) {
    const [receiver, ...bound] = binding.arguments;
    const isComplete = row.kind === 'finish' || (/^(pass|fail|print)$/.test(row.kind) && bound.length > 0);
    const isFixed = !(receiver && hasSideEffects(receiver)) && bound.every(({ type }) => type === 'StringLiteral');
    const text = `() => ${source(node)}(${bound.map(source).join(', ')})`;
    const isValue = callTaking(binding) !== undefined || assignedValue(targetIn(parentOf(binding)!)) === binding;
    return isComplete && isFixed ? { node: binding, text: isValue ? text : `(${text})` } : undefined;
  }
  if (call || !/^(check|run|pass|fail|print)$/.test(row.kind)) return undefined;
  const parent = parentOf(node)!;
  const chosen = parent.type === 'ConditionalExpression' && parent.test !== node ? callOf(parent) : undefined;
  if (chosen && parent.type === 'ConditionalExpression') {
    const args = chosen.arguments.map(source).join(', ');
    const [yes, no] = [parent.consequent, parent.alternate].map((arm) => `${source(arm)}(${args})`);
    const statement = statementOf(chosen);
    return statement && statementsIn(parentOf(statement))
      ? { node: statement, text: `if (${source(parent.test)}) ${yes}; else ${no};` }
      : { node: chosen, text: `(${source(parent.test)} ? ${yes} : ${no})` };
  }
  const taker = callTaking(node);
  const isHandedOver =
    taker !== undefined ||
    (parent.type === 'ObjectProperty' && !parent.shorthand) ||
    parent.type === 'ArrayExpression' ||
    (parent.type !== 'MemberExpression' && assignedValue(targetIn(parent)) === node);
  // testFailed as an error callback has a form of its own.
  if (!isHandedOver || (row.kind === 'fail' && taker && lastName(taker.callee) !== 'forEach')) return undefined;
  const count = checkNamed(name)?.args.replace(/\?(f?).*/, '$1').length ?? 1;
  const parameters = (checkNamed(name) ? PARAMETERS.slice(0, count) : ['message']).join(', ');
  return { node, text: `${count === 1 ? parameters : `(${parameters})`} => ${source(node)}(${parameters})` };
}

function targetIn(parent: t.Node): t.Node {
  return parent.type === 'VariableDeclarator'
    ? parent.id
    : parent.type === 'AssignmentExpression'
      ? parent.left
      : parent;
}

function apply(script: Script, expansions: Expansion[] | undefined): Script {
  if (!expansions) return script;
  const shifts: Script['shifts'] = [];
  let [text, offset] = ['', 0];
  for (const { node, text: expanded } of expansions.sort((a, b) => a.node.start! - b.node.start!)) {
    if (node.start! < offset) continue;
    text += script.text.slice(offset, node.start!) + expanded;
    offset = node.end!;
    shifts.push({ start: text.length - expanded.length, end: text.length, original: node });
  }
  text += script.text.slice(offset);
  const parsed = parseScript(text, script.goal);
  return 'program' in parsed ? { ...script, ...parsed, text, shifts } : script;
}
