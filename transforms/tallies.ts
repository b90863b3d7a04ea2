import type * as t from '@babel/types';
import { propertyName, statementOf } from '../src/analyse/ast.js';
import type { Script } from '../src/analyse/script.js';
import { buildsString } from '../src/analyse/template.js';
import { Draft, type Rule } from '../src/edit/draft.js';
import { statementStartingWith } from '../src/ledger/call-runs.js';
import { VALUE_SEPARATOR, type Mark, type Tally } from '../src/ledger/pins.js';
import { mentions } from '../src/plan/reach.js';
import { EXPECTS_ERRORS, SHARED_LIST } from '../src/plan/tally-names.js';
import {
  baselineList,
  baselineText,
  call,
  declare,
  id,
  interpolated,
  literal,
  member,
  type Operand,
} from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';
import { Asserter } from './asserter.js';

const MAKES_RETURN = /\\(r|x0d|u000d)|fromCharCode/i;
const MAX_LISTED_REPEATS = 3;

/** Declares the counters and the list, and adds to them at the page's calls. A site adds to them in pins.ts. */
export const tallies: Rule = (draft) => {
  const { account, tallyNames } = draft.plan;
  for (const [{ kind, isShared }, name] of tallyNames) {
    if (isShared) draft.prelude.push(js`self.${id(SHARED_LIST)} ??= []`);
    else
      draft.prelude.push(
        kind === 'list' ? declareGlobal(draft, name, js`[]`) : declareGlobal(draft, name, literal(0), 'let'),
      );
  }
  if (account.expectsErrors) draft.prelude.push(js`self.${id(EXPECTS_ERRORS)} = true`);
  for (const mark of account.marks.byNode.values()) {
    const added = mark.site ? [] : addToTally(asserterIn(draft, mark.script), mark);
    if (added.length > 0)
      draft[mark.countsAfter ? 'insertAfter' : 'insertBefore'](statementStartingWith(mark.node)!, ...added);
  }
};

/** Asserts the tallies beside the statements at which the baseline shows what had come so far. */
export const checkpoints: Rule = (draft) => {
  for (const { node, script, side, expects } of draft.plan.account.checkpoints) {
    const asserter = asserterIn(draft, script);
    const assertions = expects.map(({ tally, from, to }) => assertTally(asserter, tally, from, to, true));
    draft[side === 'before' ? 'insertBefore' : 'insertAfter'](statementOf(node)!, ...assertions);
  }
};

export function asserterIn(draft: Draft, { subframe }: Script): Asserter {
  return new Asserter(draft, subframe ? 'parent.' : '');
}

/** The code with which a mark adds to its tally. A value that can be evaluated only once adds itself where it stands. */
export function addToTally(asserter: Asserter, mark: Mark): t.Node[] {
  const { draft } = asserter;
  const { account, tallyNames } = draft.plan;
  const tally = account.tallies.find(({ marks }) => marks.includes(mark));
  const name = tally && asserter.global(tallyNames.get(tally)!);
  const add = (text: Operand): t.Node => (name ? js`${name}.push(${text})` : addToSharedList(mark.script, text));
  switch (mark.kind) {
    case 'label':
      return [tally?.kind === 'counter' ? js`${name}++` : add(mark.label)];
    case 'text': {
      const message = mark.site!.args[0] ?? literal('undefined');
      return [mark.isHtml ? asserter.support('log_html', message) : add(asText(asserter, mark, message))];
    }
    case 'values': {
      if (mark.hasEffects) {
        for (const { node } of mark.values) draft.replace(node, asserter.support('log_text', node));
        return [];
      }
      const values = mark.values.map(({ node, isError }) => (isError ? errorName(node, !tally) : unescaped(node)));
      if (values.length > 1) return [add(interpolated(values.flatMap((value) => [VALUE_SEPARATOR, value]).slice(1)))];
      return [add(mark.values[0]!.isError ? values[0]! : asText(asserter, mark, values[0]!))];
    }
    case 'thrown':
      // The check itself lists what it catches.
      return [];
  }
}

/** A shared helper cannot know whether its page has the list. */
export function addToSharedList(script: Script, text: Operand): t.Node {
  return js`(${globalIn(script)}.${id(SHARED_LIST)} ??= []).push(${text})`;
}

/** After `var self = this;`, that name is not the global object. */
export function globalIn({ text }: Script): t.Node {
  return id(/\b(var|let|const)\s+self\b/.test(text) ? 'globalThis' : 'self');
}

/** @param mayBeAnything no baseline has shown that it is an exception with a name */
export function errorName(error: t.Node, mayBeAnything = false): t.Node {
  const isConverted =
    error.type === 'CallExpression' && error.arguments.length === 0 && propertyName(error.callee) === 'toString';
  const thrown = isConverted ? (error.callee as t.MemberExpression).object : unescaped(error);
  return mayBeAnything ? js`String(${thrown}).split(':')[0]` : member(thrown, 'name');
}

/** The `x` of `escapeHTML(x)`, which the page shows as it is. */
export function unescaped(node: t.Node): t.Node {
  const isEscaping =
    node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'escapeHTML';
  return isEscaping ? (node.arguments[0] ?? node) : node;
}

function asText(asserter: Asserter, { site }: Mark, value: t.Node): t.Node {
  if (asserter.isAlways(value, 'string') || buildsString(value) || isTextProperty(value)) return value;
  // An object is converted as the page converted it, since that may be what the check is about.
  const isObject =
    site &&
    asserter.draft.plan.account.evidence.printsOf(site).some(({ fills }) => fills.get(value)?.kind === 'object');
  return isObject ? js`'' + ${value}` : call('String', value);
}

export function isTextProperty(value: t.Node): boolean {
  return /^(type|nodeName|tagName|cssText|innerHTML|outerHTML|innerText)$/.test(propertyName(value) ?? '');
}

/** @param resets whether the list starts afresh after this assertion */
export function assertTally(asserter: Asserter, tally: Tally, from: number, to: number, resets: boolean): t.Node {
  const { draft } = asserter;
  const name = asserter.global(draft.plan.tallyNames.get(tally)!);
  const [mark] = tally.marks;
  if (tally.kind === 'counter')
    return draft.note(
      tally,
      asserter.assert('assert_equals', name, to, mark!.kind === 'label' ? mark!.counts : undefined),
    );

  let actual = resets ? js`${name}.splice(0)` : name;
  let texts = tally.entries.slice(from, to).map(({ text }) => text);
  // The HTML parser has turned the `\r` of a printed text into a line break.
  const lineBreak = mentions(draft.plan.analysis, MAKES_RETURN) ? /\r\n?|\n/ : '\n';
  if (tally.unit !== 'entries') actual = js`${actual}.flatMap(text => text.split(${lineBreak}))`;
  if (tally.unit === 'filled lines') actual = js`${actual}.filter(line => line.trim())`;
  if (draft.plan.analysis.dialect.losesTrailingSpaces && tally.marks.some(({ kind }) => kind !== 'label')) {
    actual = js`${actual}.map(line => line.trimEnd())`;
    texts = texts.map((text) => text.trimEnd());
  }
  const isCount = texts.length > MAX_LISTED_REPEATS && texts.every((text) => text === texts[0]);
  const expected = isCount ? js`Array(${texts.length}).fill(${baselineText(texts[0]!)})` : baselineList(texts);
  return draft.note(tally, asserter.assert('assert_array_equals', actual, expected));
}

/** A frame can reach a `var` through `parent`, but not a `const`. */
export function declareGlobal({ plan }: Draft, name: string, value: t.Node, kind: 'const' | 'let' = 'const'): t.Node {
  return declare(plan.analysis.scripts.some(({ subframe }) => subframe) ? 'var' : kind, name, value);
}
