import type * as t from '@babel/types';
import type { Dialect } from '../harness/dialect.js';
import { checkNamed, HARNESS_FUNCTIONS } from '../harness/functions.js';
import { RUNNER_NAMES } from '../harness/patterns.js';
import {
  assignedValue,
  callOf,
  callTaking,
  isFunction,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  stringValue,
} from './ast.js';
import type { CallGraph } from './call-graph.js';
import { writesTo, type PageProgram } from './program.js';
import type { Ref } from './scan.js';
import { decline, sourceOf, type Script } from './script.js';
import type { Site, SiteKind } from './site.js';
import { templateOf } from './template.js';
import { pairVerdicts } from './verdicts.js';

export const RUNNER_METHODS: Record<string, SiteKind> = {
  waitUntilDone: 'wait',
  notifyDone: 'finish',
  dumpAsText: 'no-op',
  dumpChildFramesAsText: 'no-op',
};

/** The other checks hand their strings on to one of these, and the receiver is lost on the way. */
const EVALUATES_ITSELF =
  /^should((Not)?(Be|Throw)|Be((Greater|Less)Than(OrEqual)?|CloseTo|Undefined|Defined|NonNull|NonZero|Type))$/;

/** Whether the page's uses of this global reach js-test.js. A page's own definition wins. */
export function isHarnessFunction(name: string, program: PageProgram, dialect: Dialect): boolean {
  if (!(Object.hasOwn(HARNESS_FUNCTIONS, name) && dialect.provides(name)) && !dialect.unknown.has(name)) return false;
  const binding = program.globals.get(name);
  return (
    !binding ||
    !writesTo(binding).some(({ node }) => {
      const value = assignedValue(node);
      // `var description = "Some text"` is common, and calls of description() before it still reach js-test.js.
      return value !== undefined && (isFunction(value) || (name !== 'description' && name !== 'debug'));
    })
  );
}

export function findSites(program: PageProgram, calls: CallGraph, dialect: Dialect): Site[] {
  const sites: Site[] = [];
  for (const { name, refs } of program.globals.values()) {
    if (!isHarnessFunction(name, program, dialect)) continue;
    const isVariableToo = refs.some((ref) => ref.writes);
    for (const ref of refs) {
      const site = isVariableToo && !callOf(ref.node) ? undefined : harnessSite(ref, dialect);
      if (site) sites.push(site);
    }
  }
  for (const name of RUNNER_NAMES) {
    for (const ref of [...program.globalRefs(name), ...(program.frameGlobals.get(name)?.refs ?? [])])
      sites.push(...runnerSite(ref));
  }
  for (const [node, name] of calls.timerStrings) {
    if (name !== 'finishJSTest' || !isHarnessFunction(name, program, dialect)) continue;
    const { scope } = program.refAt((parentOf(node) as t.CallExpression).callee) ?? { scope: undefined };
    if (scope) sites.push({ kind: 'finish', name, node, args: [], fn: scope.fn, scope, host: '' });
  }
  rejectRedefinitions(program, sites);
  const order = new Map(program.scripts.map((script, index) => [script, index]));
  return pairVerdicts(sites, program, calls).sort(
    (a, b) => order.get(a.fn.script)! - order.get(b.fn.script)! || a.node.start! - b.node.start!,
  );
}

function harnessSite(ref: Ref, dialect: Dialect): Site | undefined {
  const { name, node, scope } = ref;
  const { script } = scope.fn;
  if (dialect.unknown.has(name))
    decline(script, node, 'unknown-harness-function', `${name} comes from js-test.js and has no equivalent here.`, {
      remedy: copyItRemedy(name),
    });
  const { kind } = HARNESS_FUNCTIONS[name]!;
  if (kind === 'utility') return undefined;
  if (kind === 'shorthand') declineAsValue(script, node);
  const applied = kind === 'check' && !script.subframe ? appliedToThis(node) : undefined;
  if (applied) return { kind, name, ...applied, fn: scope.fn, scope, host: '', passesThis: true };
  const call = callOf(node);
  const parent = parentOf(node)!;
  if (parent.type === 'IfStatement' && !script.subframe)
    return { kind: 'presence-test', name: `if (${name})`, node: parent, args: [], fn: scope.fn, scope, host: '' };
  const passable = kind === 'finish' || kind === 'fail' || (kind === 'no-op' && callTaking(node) !== undefined);
  if (!call && (!passable || memberOn(node) || isFeatureTest(node))) declineAsValue(script, node);
  const args = call?.arguments ?? [];
  if (args.some(({ type }) => type === 'SpreadElement'))
    decline(script, node, 'harness-as-value', `The arguments of ${name} are spread.`, {
      remedy: `Write each argument out, as in ${name}(list[0], list[1]).`,
    });
  const host = script.subframe && node.type === 'MemberExpression' ? `${sourceOf(script, node.object)}.` : '';
  return {
    kind: kind === 'print' ? printedKind(args[0]) : kind,
    name,
    node: call ?? node,
    args,
    fn: scope.fn,
    scope,
    host,
  };
}

/** The call and the arguments of `shouldBe.apply(this, [a, b])`, where its strings may see that receiver. */
export function appliedToThis(check: t.Node): Pick<Site, 'node' | 'args'> | undefined {
  const member = memberOn(check);
  const call = /^(call|apply)$/.test(propertyName(member) ?? '') ? callOf(member!) : undefined;
  const [receiver, ...given] = call?.arguments ?? [];
  if (receiver?.type !== 'ThisExpression' || !EVALUATES_ITSELF.test(lastName(check)!)) return undefined;
  const args = propertyName(member) === 'call' ? given : given[0]?.type === 'ArrayExpression' ? given[0].elements : [];
  if (!args.every((item) => item !== null) || args.some(({ type }) => type === 'SpreadElement')) return undefined;
  return args.some((argument) => /\bthis\b/.test(stringValue(argument) ?? 'this')) ? { node: call!, args } : undefined;
}

/** What to do about a function of js-test.js that has no rule. Under its own name, js-test.js would call the copy. */
export function copyItRemedy(name: string): string {
  return `Copy ${name} from js-test.js into this script under another name, and call the copy.`;
}

function declineAsValue(script: Script, node: t.Node): never {
  const source = sourceOf(script, node);
  const name = lastName(node)!;
  const count = checkNamed(name)?.args.replace(/\?(f?).*/, '$1').length ?? Number(!Object.hasOwn(RUNNER_METHODS, name));
  const parameters = ['a', 'b', 'c'].slice(0, count).join(', ');
  return decline(script, node, 'harness-as-value', `${name} is used without being called.`, {
    remedy: `Put a function that calls it in its place: ((${parameters}) => ${source}(${parameters})).`,
  });
}

/** `window.testFailed && …` and `typeof finishJSTest`, but not `var report = callback || testFailed`. */
function isFeatureTest(node: t.Node): boolean {
  const parent = parentOf(node)!;
  if (parent.type === 'LogicalExpression' && parent.right === node) return isFeatureTest(parent);
  return /^(IfStatement|UnaryExpression|LogicalExpression|BinaryExpression)$/.test(parent.type);
}

// `debug("FAIL: no such element")` reads in the baseline like any other verdict.
function printedKind(message: t.Node | undefined): SiteKind {
  const [start] = templateOf(message);
  const verdict = typeof start === 'string' ? /^(?:\s|<[^>]*>)*(PASS|FAIL)/.exec(start)?.[1] : undefined;
  return verdict === 'PASS' ? 'pass' : verdict === 'FAIL' ? 'fail' : 'print';
}

function runnerSite({ node, scope }: Ref): Site[] {
  const member = memberOn(node);
  const name = propertyName(member) ?? '';
  if (!member || !Object.hasOwn(RUNNER_METHODS, name)) return [];
  const call = callOf(member) ?? declineAsValue(scope.fn.script, member);
  return [
    {
      kind: RUNNER_METHODS[name]!,
      name,
      node: call,
      args: [],
      fn: scope.fn,
      scope,
      host: scope.fn.script.subframe ? '(top.opener || top).' : '',
    },
  ];
}

// The functions of js-test.js call each other by name, so `function testFailed() {}` changes what shouldBe does.
function rejectRedefinitions(program: PageProgram, sites: Site[]): void {
  const checks = sites.filter(({ kind }) => kind === 'check' || kind === 'wait-for');
  const affected: Record<string, Site | undefined> = {
    debug: sites.find(({ kind }) => kind === 'check' || kind === 'pass' || kind === 'fail'),
    testPassed: checks[0],
    testFailed: checks[0],
    isResultCorrect: checks[0],
    areArraysEqual: checks.find(({ name }) => name === 'shouldBe'),
    shouldBe: checks.find(({ name }) => /^shouldBe(True|False|NaN|Null|Zero|EqualTo|Empty)/.test(name)),
  };
  for (const [name, site] of Object.entries(affected)) {
    const definition = site && program.globalRefs(name).find(({ node }) => isFunction(assignedValue(node) ?? node));
    if (definition)
      decline(
        definition.scope.fn.script,
        definition.node,
        'redefines-harness',
        `The page replaces ${name}, which ${site.name} relies on.`,
        {
          remedy: `Delete this function, or rename it and the calls that are meant for it. If ${site.name} then prints something else, regenerate the baseline.`,
        },
      );
  }
}
