import type * as t from '@babel/types';
import { textOf } from '../src/analyse/ast.js';
import { isProse } from '../src/analyse/template.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { mentions } from '../src/plan/reach.js';
import { attributeOf } from '../src/read/markup.js';
import { comment, declare } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { isSupportFunction } from './support-file.js';

const SEES_WHOLE_PAGE =
  /\b(body|documentElement)\.((scroll|offset|client)(Height|Width)|lastChild|lastElementChild|children|childNodes|inner(Text|HTML)|textContent)\b|\bscroll(To|By)\(/;

/** Tells the harness and the runner what this page needs of them, and supplies the utilities that it uses. */
export const settings: Rule = (draft) => {
  const { analysis, account, lifecycle, baseline, renames } = draft.plan;
  const { document, program, dialect } = analysis;
  for (const [name, becomes] of renames.utilities)
    if (isSupportFunction(becomes) && mayBeCalledByString(draft, name)) draft.supports.add(becomes);
  if (!document) return;
  // testharness.js writes into any #log, and otherwise adds one as soon as the page is parsed.
  const ownsLog = document.markup.elements.some((element) => attributeOf(element, 'id')?.value === 'log');
  const readsText = account.pageText.lines !== undefined || account.pageText.isScreened;
  if (
    (ownsLog && mentions(analysis, /\blog\b/)) ||
    readsText ||
    (lifecycle.form !== 'sync' && mentions(analysis, SEES_WHOLE_PAGE))
  )
    draft.setUp('output', false);
  if (analysis.isMuteFrame) {
    draft.prelude.push(comment('The parent listens for messages of its own.'));
    draft.setUp('message_events', js`[]`);
  }
  if (
    dialect.provides('isJsTest') &&
    mentions(analysis, /\bisJsTest\b/) &&
    !program.globalRefs('isJsTest').some(({ writes }) => writes)
  )
    draft.prelude.push(
      comment('A helper picks its code by this flag, and the code that it picks has been migrated.'),
      declare('var', 'isJsTest', true),
    );
  if (baseline?.lines.some(({ author, text }) => author === 'runner' && /^(ALERT|CONFIRM|PROMPT)/.test(text)))
    draft.prelude.push(js`window.testRunner?.setDumpJavaScriptDialogs?.(true)`);
};

/** Whether a string that stays a string has the name, as in `setTimeout("gc()", 0)`. */
function mayBeCalledByString({ plan: { analysis, inlinings, sites } }: Draft, name: string): boolean {
  const call = new RegExp(`(?<![\\w$])${name}\\(`);
  const isGone = (string: t.Node): boolean =>
    inlinings.byArgument.get(string)?.how === 'inline' ||
    isProse(string) ||
    sites.some(({ kind, args }) => (kind === 'pass' || kind === 'fail') && args.includes(string));
  return [...analysis.program.scans.values()].some(({ strings }) =>
    strings.some((string) => call.test(textOf(string)) && !isGone(string)),
  );
}
