import path from 'node:path';
import type * as t from '@babel/types';
import { stringValue } from '../../src/analyse/ast.js';
import { parseScript } from '../../src/analyse/parse.js';
import { lookUp, refOf } from '../../src/analyse/scan.js';
import { IS_ABOUT_TIMERS } from '../../src/project/wpt-blockers.js';
import type { ExportRule } from './draft/draft.js';
import { arrow, id } from '../../src/syntax/build.js';
import { fromTemplate } from '../../src/syntax/template.js';
import { replace } from './draft/edit.js';
import { codeOf } from './draft/file.js';
import { callsOf, wordsIn } from './draft/syntax.js';

/** `setTimeout` becomes `step_timeout`, wherever testharness.js is loaded. What is left is for the lint to report. */
export const timers: ExportRule = (draft) => {
  if (IS_ABOUT_TIMERS.test(path.basename(draft.page.path))) return;
  const calls = callsOf(draft.nodesWhere(/setTimeout/), 'setTimeout');
  const withHarness = draft.links
    .filter(({ to }) => to === '/resources/testharness.js')
    .map(({ from }) => draft.realmOf(from));
  for (const timer of calls.filter((each) => withHarness.includes(draft.realmOf(codeOf(each).file)))) {
    const [callback] = timer.arguments;
    // step_timeout takes no string of code.
    if (!callback || /^(Binary|Template|String)/.test(callback.type)) {
      const body = callback && codeIn(callback, timer);
      if (!body) continue;
      replace(callback, arrow(body));
    }
    replace(timer.callee, id('step_timeout'));
  }
};

/** The one expression in a plain string, where its names mean the same at the call as they do globally. */
function codeIn(string: t.Node, timer: t.CallExpression): t.Node | undefined {
  const text = stringValue(string);
  const parsed = text === undefined ? undefined : parseScript(text, 'classic');
  const [only, ...others] = parsed && 'program' in parsed ? parsed.program.body : [];
  const { scope } = refOf(timer.callee.type === 'MemberExpression' ? timer.callee.object : timer.callee)!;
  if (only?.type !== 'ExpressionStatement' || others.length > 0) return undefined;
  if ([...wordsIn(text!)].some((word) => /^(this|\$\d+)$/.test(word) || lookUp(scope, word))) return undefined;
  return fromTemplate(text!.slice(only.expression.start!, only.expression.end!));
}
