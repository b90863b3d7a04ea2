import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import {
  assignedValue,
  callOf,
  isFunction,
  isWithin,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  runsAny,
  stringValue,
} from '../analyse/ast.js';
import { anyAncestor } from '../analyse/control-flow.js';
import { writesTo } from '../analyse/program.js';
import { isUnderWith, type Binding, type Ref } from '../analyse/scan.js';
import { decline, type Script } from '../analyse/script.js';
import { isHarnessFunction } from '../analyse/sites.js';
import { HARNESS_FUNCTIONS } from '../harness/functions.js';
import type { HelperFacts } from './helper-facts.js';
import { attributeOf } from '../read/markup.js';
import { mentions } from './reach.js';

export interface Renames {
  /** The new name of a global, or the expression that finds the element which the name stood for. */
  globals: Map<string, string>;
  locals: Map<Binding, string>;
  /** The utilities of js-test.js that the page uses, each with what takes its place. */
  utilities: Map<string, string>;
  /** The method of GCController that a call of `gc` comes to, where it can be called in its place. */
  collector?: string;
  /** Strings that name a renamed global, as in `window[name]`, with the new name. */
  keys: Map<t.Node, string>;
  /** Renamed functions whose `name` the page reads. */
  namedFunctions: t.FunctionDeclaration[];
}

const TESTHARNESS_NAMES =
  /^(test|async_test|promise_test|generate_tests|setup|promise_setup|done|timeout|step_timeout|on_event|format_value|EventWatcher|AssertionError|assert_(true|false|equals|not_equals|in_array|object_equals|array_equals|approx_equals|less_than|greater_than|regexp_match|own_property|unreached|implements|throws_\w+)|add_(start|result|completion)_callback|fetch_tests_from_\w+)$/;
/** testharness.js reads these to find the windows that it reports to. */
const WINDOW_NAMES = /^(parent|opener|self)$/;
const FUNCTION_NAMES: Record<string, string[]> = {
  test: ['runTest', 'runTestCase'],
  done: ['finish', 'endTest'],
  setup: ['setUp', 'prepare'],
  timeout: ['onTimeout'],
};
const VARIABLE_NAMES: Record<string, string[]> = {
  test: ['testCase', 'subject'],
  done: ['isDone'],
  timeout: ['timer'],
  parent: ['parentElement', 'parentNode'],
};

export function mayBeRenamed(name: string): boolean {
  return TESTHARNESS_NAMES.test(name) || WINDOW_NAMES.test(name) || Object.hasOwn(HARNESS_FUNCTIONS, name);
}

/** The first of the names that no script of the page uses, or else the first with a number. */
export function unusedName(analysis: Analysis, ...candidates: string[]): string {
  const isUsed = (name: string): boolean =>
    mentions(analysis, new RegExp(`(?:(?<![\\w$.\\\\])|\\b(?:window|self|this|parent|top)\\.)${name}(?![\\w$])`));
  let name = candidates.find((candidate) => !isUsed(candidate));
  for (let number = 2; name === undefined; number++)
    if (!isUsed(`${candidates[0]}${number}`)) name = `${candidates[0]}${number}`;
  return name;
}

export function planRenames(analysis: Analysis, helpers: Map<Script, HelperFacts>): Renames {
  const { program, namesInChecks, assignedInChecks, sites, dialect } = analysis;
  const renames: Renames = {
    globals: new Map(),
    locals: new Map(),
    utilities: new Map(),
    keys: new Map(),
    namedFunctions: [],
  };
  for (const name of new Set([...program.globals.keys(), ...namesInChecks.keys()])) {
    const row = Object.hasOwn(HARNESS_FUNCTIONS, name) ? HARNESS_FUNCTIONS[name] : undefined;
    if (row?.kind === 'utility' && (isHarnessFunction(name, program, dialect) || isOnlyFallback(analysis, name))) {
      renames.utilities.set(name, row.becomes);
      if (row.becomes !== name) renames.globals.set(name, row.becomes);
    }
    const isTaken = TESTHARNESS_NAMES.test(name);
    if (!isTaken && !WINDOW_NAMES.test(name)) continue;
    const binding = program.globals.get(name);
    const writes = binding ? writesTo(binding) : [];
    if (writes.length > 0 || assignedInChecks.has(name)) {
      if (isTaken || writes.some(({ node }) => assignedValue(node)?.type !== 'ThisExpression'))
        renames.globals.set(name, newName(analysis, name, binding));
    } else if (isTaken && !binding?.refs.every(callsTestharness)) {
      renames.globals.set(name, elementLookup(analysis, name) ?? newName(analysis, name, binding));
    }
  }
  // A worker has no GCController.
  if (renames.utilities.has('gc') && !analysis.servesWorker)
    renames.collector = dialect.provides('collectAll') ? 'collectAll' : 'collect';
  for (const [script, facts] of helpers) {
    const stranded = [...renames.globals.keys()]
      .filter((name) => TESTHARNESS_NAMES.test(name) && !facts.renames.has(name))
      .flatMap((name) => program.globalRefs(name).filter(({ scope }) => scope.fn.script === script))
      .find(({ name }) => writesTo(program.globals.get(name)!).length > 0);
    if (stranded)
      decline(
        script,
        stranded.node,
        'unsupported-check',
        `This calls the page's own ${stranded.name}, whose name testharness.js takes.`,
      );
    for (const [name, newName] of facts.renames) {
      if (program.globals.has(newName) && !renames.utilities.has(name))
        decline(script, 0, 'unsupported-check', `This helper renames ${name} to ${newName}, which the page uses too.`);
      if (renames.globals.has(name) || !Object.hasOwn(HARNESS_FUNCTIONS, name)) renames.globals.set(name, newName);
    }
  }
  // A local of that name would hide the function from the code written around a check.
  for (const [script, { refs }] of program.scans) {
    for (const { binding, name } of refs.filter((ref) => ref.declares && ref.binding?.scope && !helpers.has(script))) {
      if (
        !binding?.scope ||
        !(name === 'test' || name === 'done' || name.startsWith('assert_')) ||
        renames.locals.has(binding)
      )
        continue;
      const { node } = binding.scope;
      const hasCode = sites.some(
        (site) => site.fn.script === script && isWithin(site.node, node) && (name !== 'done' || site.kind === 'finish'),
      );
      const opensSubtests = !analysis.hasUnknownCallers;
      if (
        name === 'test'
          ? opensSubtests && (hasCode || (sites.length > 0 && node.type !== 'FunctionExpression'))
          : hasCode
      )
        renames.locals.set(binding, newName(analysis, name, binding, renames));
    }
  }
  for (const { name, node, scope } of [
    ...[...renames.globals.keys()].flatMap((name) => program.globalRefs(name)),
    ...[...renames.locals.keys()].flatMap(({ refs }) => refs),
  ]) {
    if (
      node.type === 'Identifier' &&
      isUnderWith(scope) &&
      mentions(analysis, new RegExp(`\\b${name}["']?\\s*:|\\.${name}\\b`))
    )
      decline(
        scope.fn.script,
        node,
        'unsupported-check',
        `${name} has to be renamed, and under \`with\` it may be a property.`,
      );
  }
  if (renames.globals.size > 0) findIndirectUses(analysis, renames);
  return renames;
}

/** resources/gc.js has `if (!window.gc) window.gc = …`, which leaves that of js-test.js in place. */
function isOnlyFallback({ program, dialect }: Analysis, name: string): boolean {
  const isGuarded = ({ node, declares }: Ref): boolean =>
    declares !== 'function' &&
    anyAncestor(
      node,
      (parent) => parent.type === 'IfStatement' && runsAny(parent.test, (part) => lastName(part) === name),
    );
  return (
    name === 'gc' &&
    dialect.provides(name) &&
    program
      .globalRefs(name)
      .filter(({ writes }) => writes)
      .every(isGuarded)
  );
}

/** A helper may serve pages of both harnesses, and call `assert_equals(…)` or `test(() => …)` for the others. */
function callsTestharness({ node, name }: Ref): boolean {
  const call = callOf(node);
  const [first] = call?.arguments ?? [];
  return (
    call !== undefined && (!Object.hasOwn(FUNCTION_NAMES, name) || (name === 'test' && !!first && isFunction(first)))
  );
}

function findIndirectUses({ program, values }: Analysis, renames: Renames): void {
  for (const { refs, globalThis } of program.scans.values()) {
    for (const { node, name } of [...refs, ...globalThis]) {
      const member = memberOn(node);
      const isByKey = member?.computed && /^(window|self|globalThis|this)$/.test(name) && !propertyName(member);
      for (const key of isByKey ? values.sourcesOf(member.property) : []) {
        const newName = renames.globals.get(stringValue(key) ?? '');
        if (newName && /^\w+$/.test(newName)) renames.keys.set(key, newName);
      }
      for (const fn of propertyName(member) === 'name' ? values.sourcesOf(node) : []) {
        const isRenamed =
          fn.type === 'FunctionDeclaration' && renames.globals.has(fn.id!.name) && parentOf(fn)!.type === 'Program';
        if (isRenamed && !renames.namedFunctions.includes(fn)) renames.namedFunctions.push(fn);
      }
    }
  }
}

function newName(analysis: Analysis, name: string, binding: Binding | undefined, renames?: Renames): string {
  const isCallable = binding && writesTo(binding).some(({ node }) => isFunction(assignedValue(node) ?? node));
  const capitalised = name[0]!.toUpperCase() + name.slice(1);
  const candidates = [
    // A shared helper cannot see which names its pages use, so it takes the least likely.
    ...((analysis.hasUnknownCallers && !binding?.scope
      ? undefined
      : (isCallable ? FUNCTION_NAMES : VARIABLE_NAMES)[name]) ?? []),
    `${binding?.scope ? 'local' : 'page'}${capitalised}`,
  ];
  return unusedName(analysis, ...candidates.filter((candidate) => candidate !== renames?.globals.get(name)));
}

function elementLookup(analysis: Analysis, name: string): string | undefined {
  const hasAttribute = (attribute: string): boolean =>
    analysis.document?.markup.elements.some((element) => attributeOf(element, attribute)?.value === name) === true;
  if (hasAttribute('id') || mentions(analysis, new RegExp(`\\bid\\W{1,5}${name}\\b`)))
    return `document.getElementById("${name}")`;
  const named = analysis.document?.markup.elements.find((element) => attributeOf(element, 'name')?.value === name);
  return named && `document.getElementsByName("${name}")[0]${named.tag.endsWith('frame') ? '.contentWindow' : ''}`;
}
