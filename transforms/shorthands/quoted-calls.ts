import type * as t from '@babel/types';
import { callTaking, isWithin, lastName, parentOf, targetOf, textOf } from '../../src/analyse/ast.js';
import { parseScript } from '../../src/analyse/parse.js';
import type { PageProgram } from '../../src/analyse/program.js';
import type { Script } from '../../src/analyse/script.js';
import type { QuotedCall } from '../../src/analyse/quoted-calls.js';
import type { Dialect } from '../../src/harness/dialect.js';
import { HARNESS_CALL } from '../../src/harness/patterns.js';
import { groupBy } from '../../src/model/collections.js';
import { call, id, j, literal, oneLineBlock } from '../../src/syntax/build.js';
import { Expansion } from './shorthand.js';

/** For each function that a string may call, the names that its wrapper can have. */
const WRAPPERS: Record<string, string[]> = {
  debug: ['log', 'logLine'],
  testPassed: ['pass', 'reportPass'],
  testFailed: ['fail', 'reportFailure'],
  finishJSTest: ['finish', 'finishTest'],
};
const EACH_CALL = new RegExp(HARNESS_CALL, 'g');
const RUNS_ARGUMENT = /^(write|writeln|setAttribute|eval)$/;
const RUNS_VALUE = /^(innerHTML|textContent|text|srcdoc)$/;

/**
 * A call in a string cannot be migrated where it stands, so it goes through a new function of the page, which can.
 *
 *     box.setAttribute("onclick", "testPassed('hit')");
 *
 * becomes
 *
 *     function pass(message) { testPassed(message); }
 *     box.setAttribute("onclick", "pass('hit')");
 *
 * Undefined where that does not serve every such string.
 */
export function wrapQuotedCalls(quoted: QuotedCall[], program: PageProgram, dialect: Dialect): Script[] | undefined {
  const calledIn = ({ string }: QuotedCall): string[] =>
    [...textOf(string).matchAll(EACH_CALL)].map(([, name]) => name!);
  const isUnused = (name: string): boolean =>
    program.scripts.every(({ file }) => !new RegExp(`(?<![\\w$.])${name}\\b`).test(file.text));
  const wrappers = new Map(quoted.flatMap(calledIn).map((name) => [name, WRAPPERS[name]?.find(isUnused)]));
  if ([...wrappers.values()].includes(undefined) || !quoted.every(canWrap)) return undefined;

  const byScript = groupBy(quoted, ({ script }) => script);
  const declared = new Set<string>();
  return program.scripts.map((script) => {
    const calls = byScript.get(script);
    if (!calls) return script;
    const names = new Set(calls.flatMap(calledIn).filter((name) => !declared.has(name)));
    for (const name of names) declared.add(name);
    const expanded = new Expansion(script, program, dialect).apply([
      (_root, expansion) => {
        for (const { string } of calls) {
          const code = textOf(string).replace(EACH_CALL, (_call, name: string) => `${wrappers.get(name)!}(`);
          expansion.replace(string, literal(code));
        }
        const first = script.program.body.find((statement) => isWithin(calls[0]!.string, statement))!;
        if (names.size > 0)
          expansion.insertBefore(first, ...[...names].map((name) => wrapper(wrappers.get(name)!, name)));
      },
    ])!;
    return { ...script, ...parseScript(expanded.text, script.goal), ...expanded };
  });
}

function canWrap({ script, string }: QuotedCall): boolean {
  // The wrapper must be a global of this page alone. `'<script src="js-test.js">'` gives a frame its own functions.
  const isOwn = script.goal === 'classic' && !script.helper && !script.subframe && !script.text.includes('js-test');
  // In `<svg><script>write('<b>…</b>')</script>` the <b> is a child element, and no part of the string.
  const mayBeMarkup = script.element?.foreign === true && textOf(string).includes('<');
  return isOwn && !mayBeMarkup && !script.shifts && string.type === 'StringLiteral' && isRun(string);
}

/** Whether the string, or a longer one that it is part of, goes straight to the browser as code or markup. */
function isRun(string: t.Node): boolean {
  const parent = parentOf(string)!;
  if (parent.type === 'BinaryExpression') return parent.operator === '+' && isRun(parent);
  const [taker, target] = [callTaking(string), targetOf(string)];
  if (taker) return RUNS_ARGUMENT.test(lastName(taker.callee) ?? '');
  return target?.type === 'MemberExpression' && RUNS_VALUE.test(lastName(target) ?? '');
}

function wrapper(name: string, wrapped: string): t.Node {
  const parameters = wrapped === 'finishJSTest' ? [] : ['message'];
  return j.functionDeclaration(id(name), parameters.map(id), oneLineBlock([call(wrapped, ...parameters.map(id))]));
}
