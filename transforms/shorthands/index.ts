import { callOf, memberOn, stringValue } from '../../src/analyse/ast.js';
import { parseScript } from '../../src/analyse/parse.js';
import type { PageProgram } from '../../src/analyse/program.js';
import type { Ref } from '../../src/analyse/scan.js';
import { decline, type Script } from '../../src/analyse/script.js';
import type { Dialect } from '../../src/harness/dialect.js';
import { HARNESS_FUNCTIONS } from '../../src/harness/functions.js';
import { HARNESS_CALL } from '../../src/harness/patterns.js';
import { MisprintError } from '../../src/syntax/writer.js';
import { abbreviations } from './abbreviations.js';
import { appliedCalls } from './applied-calls.js';
import { boundCalls } from './bound-calls.js';
import { callbacks, isErrorCallback, takesOutput } from './callbacks.js';
import { chosenCalls } from './chosen-calls.js';
import { finishGuards } from './finish-guards.js';
import { Expansion } from './shorthand.js';
import { timerStrings } from './timer-strings.js';

const SHORTHANDS = [abbreviations, appliedCalls, boundCalls, chosenCalls, callbacks, timerStrings, finishGuards];

/** The scripts with each shorthand spelled out. Undefined where there is none. */
export function expandShorthands(program: PageProgram, dialect: Dialect): Script[] | undefined {
  // jscodeshift takes longer to search a script than the rest takes to migrate it, so it gets only the likely ones.
  const likely = new Set<Script>();
  for (const [name, { refs }] of program.globals)
    for (const ref of isWatched(name) ? refs : []) if (mayBeShorthand(ref)) likely.add(ref.scope.fn.script);
  const scripts = program.scripts.map((script) => (likely.has(script) ? expand(script, program, dialect) : script));
  return scripts.some((script, index) => script !== program.scripts[index]) ? scripts : undefined;
}

function isWatched(name: string): boolean {
  return Object.hasOwn(HARNESS_FUNCTIONS, name) || /^(setTimeout|setInterval|wasFinishJSTestCalled)$/.test(name);
}

function mayBeShorthand({ name, node, writes }: Ref): boolean {
  const row = HARNESS_FUNCTIONS[name];
  const call = callOf(node);
  if (!row) return name === 'wasFinishJSTestCalled' || HARNESS_CALL.test(stringValue(call?.arguments[0]) ?? '');
  if (call || writes) return row.kind === 'shorthand';
  return memberOn(node) !== undefined || row.kind === 'no-op' || (takesOutput(row) && !isErrorCallback(row, node));
}

function expand(script: Script, program: PageProgram, dialect: Dialect): Script {
  try {
    const expanded = new Expansion(script, program, dialect).apply(SHORTHANDS);
    return expanded ? { ...script, ...parseScript(expanded.text, script.goal), ...expanded } : script;
  } catch (error) {
    if (error instanceof MisprintError) decline(script, 0, 'unsupported-check', error.message);
    throw error;
  }
}
