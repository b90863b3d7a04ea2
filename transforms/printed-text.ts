import type * as t from '@babel/types';
import type { Site } from '../src/analyse/sites.js';
import { fixedText, gapsOf, templateOf } from '../src/analyse/template.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { replaceCheck, unreached } from './assertions.js';
import type { CheckCall } from './check-call.js';
import { expressionAt } from './code-strings.js';
import { dropCall, shownText } from './messages.js';

/** Rewrites `debug`, and `testPassed` on its own, by what each was for. */
export const printedText: Rule = (draft) => {
  const {
    expectations: { purposes, inline },
    subtests,
  } = draft.plan;
  const naming = new Set<Site>(
    subtests.flatMap(({ label, assertions }) => [
      ...(label && 'heading' in label ? [label.heading] : []),
      ...(assertions.length === 1 && assertions[0]!.site ? [assertions[0]!.site] : []),
    ]),
  );
  for (const [site, purpose] of purposes) {
    if (purpose === 'unreached') replaceCheck(draft, site, unreached);
    else if (purpose === 'value' && inline.has(site))
      replaceCheck(draft, site, (check) => assertPrinted(check, inline.get(site)!));
    else if (purpose === 'value') record(draft, site);
    else {
      const isLabel = purpose !== 'spacer' && !naming.has(site);
      dropCall(
        draft.of(site.fn.script),
        site,
        isLabel ? fixedText(shownText(site))?.replace(/^PASS\w*\W*/, '') : undefined,
      );
    }
  }
};

function assertPrinted(check: CheckCall, line: string): string {
  const { script } = check;
  const template = shownText(check.site).map((part) => (typeof part === 'string' ? part : unescaped(part)));
  const gaps = gapsOf(template);
  const index = template.indexOf(gaps[0]!);
  const [before, after] = [template.slice(0, index).join(''), template.slice(index + 1).join('')];
  if (
    gaps.length === 1 &&
    line.startsWith(before) &&
    line.endsWith(after) &&
    line.length >= before.length + after.length
  ) {
    const value = expressionAt(script, gaps[0]!);
    const label = before.replace(/[\s:=]+$/, '');
    const expected = script.style.quoteAscii(line.slice(before.length, line.length - after.length));
    return check.assert(
      'assert_equals',
      check.isAlways(value, 'string') ? value : `String(${value.text})`,
      expected,
      label ? script.style.quote(label) : undefined,
    );
  }
  const text = script.style.template(
    template.map((part) => (typeof part === 'string' ? part : { code: script.text(part) })),
  );
  return check.assert('assert_equals', `${text}.trim()`, script.style.quoteAscii(line));
}

function unescaped(node: t.Node): t.Node {
  return node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'escapeHTML'
    ? (node.arguments[0] ?? node)
    : node;
}

function record(draft: Draft, site: Site): void {
  const {
    analysis: { values, servesWorker },
    caution,
  } = draft.plan;
  const script = draft.of(site.fn.script);
  const mayHoldMarkup = (part: string | t.Node): boolean =>
    typeof part === 'string'
      ? /[<&]/.test(part)
      : unescaped(part) !== part ||
        values
          .sourcesOf(part)
          .some(
            (source) =>
              source !== part && templateOf(source).some((inner) => typeof inner === 'string' && /[<&]/.test(inner)),
          );
  const isHtml =
    site.name === 'debug' &&
    !servesWorker &&
    (caution !== 'natural' ||
      templateOf(site.args[0]).some(mayHoldMarkup) ||
      /HTML|ML\b/.test(script.source.slice(site.node.start!, site.node.end!)));
  const { callee } = site.node as t.CallExpression;
  draft.need('loggedLines');
  draft.need('logText');
  script.replace(callee, site.host + draft.need(isHtml ? 'logHtml' : 'logText'));
}
