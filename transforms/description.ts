import { statementOf } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/site.js';
import { fixedText, templateOf } from '../src/analyse/template.js';
import { mentions } from '../src/plan/reach.js';
import { collapseSpaces, renderedText, splitByIds } from '../src/read/html-text.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { js } from '../src/syntax/template.js';
import { dropCall, firstSentence, shownText } from './messages.js';

const MAX_TITLE_LENGTH = 160;
const READS_TITLE =
  /\b(document|doc)\.title\b|["'`]title["'`]\s*\)\s*(\[|\.item|\.length)|TagName(NS)?\([^)]*["']title|querySelector(All)?\(\\?["']title|\bhead\.(child|first|last|innerHTML)/i;

/** Makes the description the page's title. What does not fit stays as a comment, and elements that have an id stay in the page. */
export const description: Rule = (draft) => {
  const { analysis } = draft.plan;
  const descriptions = draft.plan.sites.filter(({ kind }) => kind === 'description');
  const hasTitle = analysis.document?.markup.elements.some(({ tag }) => tag === 'title');
  const canHaveTitle =
    descriptions.length > 0 &&
    analysis.document &&
    !analysis.servesWorker &&
    !hasTitle &&
    !(mentions(analysis, /title|head\./i) && mentions(analysis, READS_TITLE));
  for (const [index, site] of descriptions.entries())
    describe(draft, site, canHaveTitle === true && index === 0 && !site.host);
};

function describe(draft: Draft, site: Site, isTitle: boolean): void {
  const text = fixedText(shownText(site));
  const statement = statementOf(site.node);
  if (text === undefined) {
    if (isTitle && statement) draft.replace(statement, js`document.title = ${site.args[0]}`);
    else dropCall(draft, site);
    return;
  }
  const { withIds, rest: prose } = splitByIds(fixedText(templateOf(site.args[0]))!);
  if (withIds && statement) {
    if (isTitle) draft.title = firstSentence(collapseSpaces(renderedText(prose)) || text, MAX_TITLE_LENGTH);
    return draft.replace(statement, js`document.body.insertAdjacentHTML('afterbegin', ${withIds})`);
  }
  const links = [...fixedText(templateOf(site.args[0]))!.matchAll(/href=["']?([^"'\s>]+)/g)]
    .map(([, url]) => url!)
    .filter((url) => !text.includes(url));
  if (isTitle && text !== '') draft.title = firstSentence(text, MAX_TITLE_LENGTH);
  const rest = isTitle && draft.title && text.startsWith(draft.title) ? text.slice(draft.title.length).trim() : text;
  dropCall(draft, site, [rest, ...links.map((url) => `See ${url}`)].filter(Boolean).join(' '));
}
