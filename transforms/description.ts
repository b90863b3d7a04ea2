import { statementOf } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText, templateOf } from '../src/analyse/template.js';
import { mentions } from '../src/plan/reach.js';
import { collapseSpaces, renderedText, splitByIds } from '../src/read/html-text.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { js } from '../src/syntax/template.js';
import { dropCall, firstSentence, remarkOf, shownText } from './messages.js';

const MAX_TITLE_LENGTH = 160;
const READS_TITLE =
  /\b(document|doc)\.title\b|["'`]title["'`]\s*\)\s*(\[|\.item|\.length)|TagName(NS)?\([^)]*["']title|querySelector(All)?\(\\?["']title|\bhead\.(child|first|last|innerHTML)/i;

/** Makes the description the page's title. What does not fit stays as a comment, and elements that have an id stay in the page. */
export const description: Rule = (draft) => {
  const { analysis, helpers } = draft.plan;
  const all = analysis.sites.filter(({ kind }) => kind === 'description');
  const isOwn = ({ fn }: Site): boolean => !helpers.has(fn.script);
  // A helper may describe several tests, each in a function of its own.
  const runs = (site: Site): boolean => !site.host && (isOwn(site) || analysis.calls.isReachable(site.fn));
  const first = canHaveTitle(draft) ? (all.filter(isOwn).find(runs) ?? all.find(runs)) : undefined;
  if (first) draft.title = titleOf(draft, first);
  // A script that also runs as a worker is the same for all its pages, and keeps its text.
  const hasMoved = analysis.document !== undefined && !analysis.servesWorker;
  for (const site of all.filter(isOwn)) describe(draft, site, site === first && hasMoved);
};

/** A page may have a title already, or would notice one. A worker's is for the page that starts it. */
export function canHaveTitle({ plan: { analysis, baseline } }: Draft): boolean {
  // The root of the accessibility tree takes its name from the title.
  const dumpsRoot =
    mentions(analysis, /accessibilityController/) && baseline?.lines.some(({ text }) => /WebArea/.test(text));
  return (
    !analysis.document?.markup.elements.some(({ tag }) => tag === 'title') &&
    !dumpsRoot &&
    !(mentions(analysis, /title|head\./i) && mentions(analysis, READS_TITLE))
  );
}

/** The description as far as it is the same on every run: `description("Tests " + type)` where `type` is a literal. */
function titleOf({ plan }: Draft, site: Site): string | undefined {
  const parts = templateOf(site.args[0]).map((part) => {
    const texts = typeof part === 'string' ? [part] : plan.analysis.values.textsOf(part);
    return texts?.length === 1 ? texts[0] : undefined;
  });
  if (parts.includes(undefined)) return undefined;
  const html = parts.join('');
  const text = collapseSpaces(renderedText(splitByIds(html).rest)) || collapseSpaces(renderedText(html));
  return firstSentence(text, MAX_TITLE_LENGTH) || undefined;
}

function describe(draft: Draft, site: Site, isTitle: boolean): void {
  const html = fixedText(templateOf(site.args[0]));
  const statement = statementOf(site.node);
  if (html === undefined) {
    const isLate = isTitle && draft.title === undefined && statement;
    return isLate
      ? draft.replace(statement, js`document.title = ${site.args[0]}`)
      : dropCall(draft, site, isTitle ? undefined : remarkOf(site));
  }
  const { withIds } = splitByIds(html);
  if (withIds && statement)
    return draft.replace(statement, js`document.body.insertAdjacentHTML('afterbegin', ${withIds})`);
  const text = fixedText(shownText(site))!;
  const links = [...html.matchAll(/href=["']?([^"'\s>]+)/g)]
    .map(([, url]) => url!)
    .filter((url) => !text.includes(url));
  const rest = isTitle && draft.title && text.startsWith(draft.title) ? text.slice(draft.title.length).trim() : text;
  dropCall(draft, site, [rest, ...links.map((url) => `See ${url}`)].filter(Boolean).join(' '));
}
