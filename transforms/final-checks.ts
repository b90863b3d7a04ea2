import type * as t from '@babel/types';
import type { Analysis } from '../src/analyse/analyse.js';
import { isConditional, isInLoop } from '../src/analyse/control-flow.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { indentRest, type Style } from '../src/edit/style.js';

/** Asserts, when all else is over, what only the baseline used to check. */
export const finalChecks: Rule = (draft) => {
  const { mustRun, lifecycle, hasFinalChecks } = draft.plan;
  for (const [fn, name] of mustRun) {
    const script = draft.of(fn.script);
    const [first] = ((fn.node as t.Function).body as t.BlockStatement).body;
    const onOwnLine = first!.loc!.start.line > fn.node.loc!.start.line;
    script.insert(
      first!.start!,
      `${draft.need('calledBack')}.add(${script.style.quote(name)});${onOwnLine ? `\n${script.indentAt(first!.start!)}` : ' '}`,
    );
  }
  if (lifecycle.form !== 'sync') return;
  if (hasFinalChecks) draft.epilogue = (style) => finalSubtest(draft, style)!;
  else if (!hasCertainSubtest(draft))
    draft.epilogue = (style) =>
      `test(() => { /* Getting this far is the test. */ }, ${style.quote('The page runs to its end')});`;
};

// A page without any subtest never completes.
function hasCertainSubtest({ plan: { subtests, analysis, assertions } }: Draft): boolean {
  if (analysis.hasHarnessFrames || analysis.sites.some(({ kind }) => kind === 'worker')) return true;
  if (
    subtests.some(
      ({ fn, nodes: [first] }) =>
        !fn.parent && fn.script.goal !== 'handler' && !isConditional(first!) && !isInLoop(first!),
    )
  )
    return true;
  const ran = [...assertions.byFn.values()]
    .flat()
    .some(({ site }) => site && analysis.outcomes.of(site).lines.length > 0);
  return subtests.length > 0 && (ran || !analysis.baseline);
}

export function finalSubtest(draft: Draft, style: Style): string | undefined {
  const {
    expectations: { recorded, pageLines, showsVerdicts },
    mustRun,
    parsedFlag,
    analysis,
  } = draft.plan;
  const statements: string[] = [];
  if (parsedFlag.expected) statements.push(`assert_equals(window.successfullyParsed, ${parsedFlag.expected});`);
  for (const name of mustRun.values())
    statements.push(
      `assert_true(${draft.need('calledBack')}.has(${style.quote(name)}), ${style.quote(`${name} ran`)});`,
    );
  if (recorded) statements.push(`assert_array_equals(${draft.need('loggedLines')}, ${style.list(recorded)});`);
  if (pageLines.length > 0 || showsVerdicts) {
    const isSvg = analysis.document?.markup.elements[0]?.tag === 'svg' && analysis.document.markup.xml;
    const text = isSvg
      ? 'Array.from(document.querySelectorAll("text"), text => text.textContent)'
      : 'document.documentElement.innerText.split("\\n")';
    statements.push(style.adaptQuotes(`const lines = ${text}.map(line => line.replace(/\\s+/g, " ").trim());`));
  }
  if (showsVerdicts)
    statements.push(style.adaptQuotes(`assert_equals(lines.find(line => ${failureTest(analysis)}), undefined);`));
  if (pageLines.length > 0)
    statements.push(
      `const expected = ${style.list(pageLines)};`,
      'assert_array_equals(lines.filter(line => expected.includes(line)), expected);',
    );
  if (statements.length === 0) return undefined;
  const subject =
    recorded || pageLines.length > 0 || showsVerdicts
      ? 'The output is as expected'
      : mustRun.size > 0
        ? 'Each callback ran'
        : 'The script ran as far as expected';
  const name = draft.runsTwice
    ? style.template([{ code: 'self.constructor.name' }, `: ${subject}`])
    : style.quote(analysis.document ? subject : `${subject} in the worker`);
  return `test(() => {\n    ${indentRest(statements.join('\n'), '    ')}\n}, ${name});`;
}

// A word such as FAILURE that the baseline already has is part of the page, and no verdict.
function failureTest({ baseline }: Analysis): string {
  const hasLookAlike = baseline?.lines.some(({ text, verdict }) => !verdict && text.startsWith('FAIL'));
  return hasLookAlike ? '/^FAIL\\b/.test(line)' : 'line.startsWith("FAIL")';
}
