import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import {
  assignedValue,
  callTaking,
  isFunction,
  isWithin,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  runsAny,
} from '../analyse/ast.js';
import { anyAncestor, isConditional, isInTry } from '../analyse/control-flow.js';
import { HARNESS_FUNCTIONS } from '../harness/functions.js';
import type { Baseline } from '../ledger/baseline.js';
import { decline, sourceOf } from '../analyse/script.js';
import { copyItRemedy, isHarnessFunction } from '../analyse/sites.js';
import { locateLine } from '../model/declined.js';
import {
  lineToQuote,
  rejectErrorsFromPrinting,
  rejectFailuresFromOutput,
  rejectSelfInspection,
} from './output-hazards.js';
import { isCheck, mentions } from './reach.js';

const HARNESS_INTERNALS = [
  'wasPostTestScriptParsed',
  'wasFinishJSTestCalled',
  'unexpectedErrorMessage',
  'expectedErrorMessage',
  'didFailSomeTests',
  'errorMessage',
];

/** Declines a page for what no plan can carry over. */
export function rejectHazards(analysis: Analysis, baseline: Baseline | undefined): void {
  rejectListedGlobals(analysis, baseline);
  rejectPatchedBuiltins(analysis);
  rejectPrintedOddities(analysis, baseline);
  rejectNullishThrows(analysis);
  rejectChecksAtStackLimit(analysis);
  rejectFailuresFromOutput(analysis, baseline);
  rejectErrorsFromPrinting(analysis, baseline);
  rejectSelfInspection(analysis, baseline);
}

export function rejectHarnessNames({ program, dialect, namesInChecks }: Analysis): void {
  for (const [name, site] of namesInChecks) {
    const isVariable = program.globalRefs(name).some(({ writes }) => writes);
    if (isVariable || HARNESS_FUNCTIONS[name]?.kind === 'utility' || !isHarnessFunction(name, program, dialect))
      continue;
    const isUnknown = dialect.unknown.has(name);
    decline(
      site.fn.script,
      site.node,
      isUnknown ? 'unknown-harness-function' : 'harness-in-string',
      `The string uses ${name}, which comes from js-test.js.`,
      {
        remedy: isUnknown
          ? copyItRemedy(name)
          : `Define a function in the page that calls ${name}(), have the string use that function, and regenerate the baseline.`,
      },
    );
  }
  for (const name of HARNESS_INTERNALS) {
    const read = program.globalRefs(name).find(({ writes }) => !writes);
    const isPages = name === 'errorMessage' && program.globalRefs(name).some(({ writes }) => writes);
    if (read && dialect.provides(name) && !isPages)
      decline(
        read.scope.fn.script,
        read.node,
        'unknown-harness-function',
        `${name} is a private variable of js-test.js.`,
        { remedy: 'Delete the code that reads it, or keep that state in a variable of the page.' },
      );
  }
}

// `for (name in window) debug(name)` prints shouldBe, or skips it by name. The new harness has other globals.
function rejectListedGlobals(analysis: Analysis, baseline: Baseline | undefined): void {
  const { program, calls } = analysis;
  const listed = baseline?.lines.find(({ text }) => text.includes('shouldBe'));
  if (baseline && !listed && !mentions(analysis, /["']shouldBe["']|\bshouldBe *:/)) return;
  const thisRefs = [...program.scans].flatMap(([script, { globalThis }]) => (script.subframe ? [] : globalThis));
  for (const { node, scope } of [
    ...['window', 'self', 'globalThis'].flatMap((name) => program.globalRefs(name)),
    ...thisRefs,
  ]) {
    const parent = parentOf(node)!;
    const lister = callTaking(node) && lastName(callTaking(node)!.callee);
    const isListed =
      parent.type === 'ForInStatement' || /^(keys|ownKeys|entries|get(Own|All)PropertyNames)$/.test(lister ?? '');
    if (isListed && calls.isReachable(scope.fn))
      decline(
        scope.fn.script,
        node,
        'sees-harness',
        'The page lists the globals, and those of js-test.js are among them.',
        {
          remedy: 'List the globals of an empty <iframe> instead, and regenerate the baseline.',
          baselineLine: listed && locateLine(baseline!.file, listed.number),
        },
      );
  }
}

const NEEDED_METHODS = /^(push|forEach|slice|indexOf|filter|some|map|join|call|apply|hasOwnProperty)$/;

// `Array.prototype.push = function () { … }` leaves js-test.js working. testharness.js calls it for each subtest.
function rejectPatchedBuiltins({ program, sites }: Analysis): void {
  const assignments = ['Array', 'Function', 'Object']
    .flatMap((name) => program.globalRefs(name))
    .flatMap(({ node, scope }) => {
      const prototype = memberOn(node);
      const method = propertyName(prototype) === 'prototype' ? memberOn(prototype!) : undefined;
      const value = method && NEEDED_METHODS.test(propertyName(method) ?? '') ? assignedValue(method) : undefined;
      return value ? [{ fn: scope.fn, method: method!, name: sourceOf(scope.fn.script, method!), value }] : [];
    });
  for (const { fn, method, name, value } of assignments) {
    if (!isFunction(value) || isConditional(value)) continue;
    const next = assignments.find((other) => other.fn === fn && other.name === name && other.value.start! > value.end!);
    const restoredAt = next && !isConditional(next.value) ? next.value.start! : Infinity;
    if (
      sites.some(
        (site) => site.fn === fn && isCheck(site) && value.end! < site.node.start! && site.node.start! < restoredAt,
      )
    )
      decline(fn.script, method, 'breaks-testharness', `The page replaces ${name}, which testharness.js needs.`, {
        remedy: 'Keep the results in variables, put the built-in back, and only then check them.',
      });
  }
}

// `debug("Callee: " + arguments.callee)` prints source that will change, and `debug("<b id=x>")` makes an element.
function rejectPrintedOddities({ sites, calls }: Analysis, baseline: Baseline | undefined): void {
  for (const site of sites) {
    const { kind, fn, node } = site;
    if (kind !== 'print' || !calls.isReachable(fn)) continue;
    const source = sourceOf(fn.script, node);
    if (/(?<!== ?)\barguments\.callee\b(?!\.| ?[=!]=)/.test(source))
      decline(fn.script, node, 'sees-harness', 'This prints the source of a function that the migration changes.', {
        remedy: 'Compare the function itself, as in debug(arguments.callee === filter), and regenerate the baseline.',
        baselineLine: lineToQuote(site, baseline),
      });
    const id = /<\w+[^<>]* id=\\?["']?([\w-]+)/.exec(source)?.[1];
    const isLookedUp = id !== undefined && new RegExp(`ById\\(\\\\?["']${id}\\b`).test(fn.script.text);
    if (isLookedUp)
      decline(fn.script, node, 'sees-harness', `The page uses #${id}, which exists only as output of debug().`, {
        remedy: `Put #${id} into the markup of the page, and regenerate the baseline.`,
      });
  }
}

// In `shouldBe("f()", "undefined")`, js-test.js takes a `throw null` for no exception. testharness.js crashes on it.
function rejectNullishThrows({ program, calls }: Analysis): void {
  for (const fn of program.fns) {
    if (!fn.throws || fn.node.type === 'Program' || !calls.usesOf(fn).some(({ node }) => node.type === 'StringLiteral'))
      continue;
    runsAny(
      fn.node.body,
      (node) =>
        node.type === 'ThrowStatement' &&
        /^(null|undefined)$/.test(sourceOf(fn.script, node.argument)) &&
        !isInTry(node) &&
        decline(fn.script, node, 'breaks-testharness', 'testharness.js cannot report a thrown null or undefined.', {
          remedy: 'Catch the value in the page, keep it in a variable, and check that variable.',
        }),
    );
  }
}

// `function f() { try { f(); } catch (e) { shouldBe(…); } }`
function rejectChecksAtStackLimit({ sites, calls }: Analysis): void {
  for (const { fn, node } of sites.filter((site) => site.fn.parent && isCheck(site))) {
    const recursesIn = (block: t.Node): boolean =>
      calls.usesOf(fn).some((use) => use.from === fn && isWithin(use.node, block) && !isConditional(use.node));
    if (
      anyAncestor(
        node,
        (parent, child) => parent.type === 'TryStatement' && parent.handler === child && recursesIn(parent.block),
      )
    ) {
      decline(
        fn.script,
        node,
        'breaks-testharness',
        'This check runs when the stack has overflowed, with no room left for testharness.js.',
        { remedy: 'Keep the result in a variable, and check it once the recursion has returned.' },
      );
    }
  }
}
