import type { Analysis } from '../analyse/analyse.js';
import { parentOf, textOf as literalText } from '../analyse/ast.js';
import { templateOf } from '../analyse/template.js';
import { attributeOf, type Element, type Markup, type TextNode } from '../read/markup.js';
import { BODY, type Mutation } from '../trace/model.js';
import type { Account, Pass } from './account.js';
import type { Line } from './baseline.js';
import type { Reason } from './pins.js';
import { spelledTextTest, squeeze, staticTextTest } from './static-text.js';

/** What is asserted of the document's own text when the test is over. */
export interface PageText {
  /** The lines of the baseline that it holds. Undefined where none has to be. */
  readonly lines?: readonly Line[];
  /** Where all that can change is in one element: its id, and its own lines. */
  readonly element?: { readonly id: string; readonly texts: readonly string[] };
  readonly reason?: Reason;
  /** None of the lines is a FAIL. */
  readonly isScreened: boolean;
}

export const NO_PAGE_TEXT: PageText = { isScreened: false };

/** Something that makes the text of the page the browser's to decide. */
interface Change {
  reason: Reason;
  /** Undefined where the source does not tell which element it is about. */
  elementId?: string;
  isWritten?: boolean;
}

/** `input:invalid + p { display: none }` shows a result, where `.hidden { display: none }` only hides a fixture. */
const HIDES_BY_STATE = /(:[a-z-]+|\[[^\]]*\]|@media|@supports)[^{};]*\{[^}]*(display|visibility)\s*:/i;

/** Holds the text that a script, an input or a style changes. Prose, and fixtures that the page tidies away, are let go. */
export const planPageText: Pass = (account) => {
  const { analysis, evidence, baseline, stray, isWhole } = account;
  if (!analysis.document || analysis.scripts.length === 0) return {};
  const strayLines = new Set(stray);
  const lines = evidence.unclaimed.filter((line) => !strayLines.has(line));
  const isStatic = staticTextTest(analysis);
  if (lines.some((line) => line.verdict === 'FAIL' && !isStatic(line))) return { pageText: { isScreened: true } };
  if (!isWhole) {
    const writes = evidence.trace.mutations.some(({ kind }) => kind !== 'moves');
    return { pageText: { isScreened: !baseline && writes && spellsFailure(analysis) } };
  }
  // Where the page shows no text at all, it has tidied up, and only what it writes could show a fault.
  const changes = changesIn(lines, account).filter(({ isWritten }) => isWritten || lines.length > 0);
  if (!changes[0]) return { pageText: { isScreened: hidesFailure(lines, account) } };
  const element = elementWith(changes, lines, account);
  return { pageText: { lines: element?.lines ?? lines, element, reason: changes[0].reason, isScreened: false } };
};

/** `<div hidden>FAIL</div>` is a check, and the baseline was its only assertion. */
function hidesFailure(lines: Line[], { analysis, evidence, control }: Account): boolean {
  const failures = analysis.document!.markup.texts.filter(({ text }) => /^\s*FAIL/.test(text));
  // `box.remove()` takes a FAIL away whatever the browser does, if that is where the FAIL is.
  const takesFailure = (mutation: Mutation): boolean =>
    !mutation.isVaried &&
    !control.isOpen(mutation) &&
    failures.every(({ ids }) => mutation.elementId === BODY || ids.includes(mutation.elementId ?? ''));
  return (
    failures.length > 0 &&
    !lines.some(({ text }) => text.includes('FAIL')) &&
    !evidence.trace.mutations.some((mutation) => mutation.kind === 'removes' && takesFailure(mutation))
  );
}

function changesIn(lines: Line[], account: Account): Change[] {
  const { analysis, evidence, control } = account;
  const { markup } = analysis.document!;
  const { mutations, prints } = evidence.trace;
  const shown = lines.map(({ key }) => key.toLowerCase()).join('');
  const isStatic = staticTextTest(analysis);
  const isSpelled = spelledTextTest(analysis, evidence.trace);
  const [written, unexplained] = [
    lines.filter((line) => !isStatic(line)),
    lines.filter((line) => !isStatic(line) && !isSpelled(line)),
  ];
  const missing = markup.texts.filter(({ text, isShown }) => isShown && !shown.includes(squeeze(text)));
  const isSure = (mutation: Mutation): boolean => !mutation.isVaried && !control.isOpen(mutation);
  const isInMarkup = (id: string | undefined): boolean =>
    id === 'console' || markup.elements.some((element) => idOf(element) === id);
  const change = ({ node, script, elementId }: Mutation, text: string): Change => ({
    reason: { node, script, text },
    elementId: elementId && isInMarkup(elementId) ? elementId : undefined,
  });
  const whole = (text: string, elementId?: string): Change => {
    const script = analysis.scripts.find(({ helper }) => !helper) ?? analysis.scripts[0]!;
    return { reason: { node: script.program, script, text }, elementId };
  };
  // What is written or edited in a scratch element goes with it.
  const clearedAt =
    written.length > 0 ? 0 : (mutations.findLast((one) => one.kind === 'removes' && isSure(one))?.at ?? 0);
  const changes: Change[] = [];

  for (const [index, mutation] of mutations.entries()) {
    if (mutation.kind !== 'writes' || isSure(mutation) || mutation.at < clearedAt) continue;
    // `log.appendChild(document.createTextNode(text))` makes the text first, and then says where it goes.
    const target =
      mutation.elementId ??
      mutations
        .slice(index + 1)
        .find((next) => next.task === mutation.task && next.guard === mutation.guard && next.elementId)?.elementId;
    const found = change({ ...mutation, elementId: target }, 'writes text that the browser decides on');
    // `form.innerHTML = "<input>"` builds a fixture.
    if (written.length === 0 && isMarkupOnly(mutation)) continue;
    const isLog = control.isOpen(mutation) && (found.elementId !== undefined || target === BODY);
    if (
      written.length > 0 ||
      isLog ||
      (mutation.isVaried && target === BODY) ||
      (mutation.isVaried && found.elementId && markup.texts.some(({ ids }) => ids.includes(found.elementId!)))
    )
      changes.push({ ...found, isWritten: true });
  }

  const edit = mutations.findLast(({ kind, at }) => kind === 'edits' && at >= clearedAt);
  const editables = markup.elements.filter((element) => attributeOf(element, 'contenteditable'));
  if (edit && (editables.length > 0 || analysis.scripts.some(({ text }) => /designMode|contentEditable/i.test(text))))
    changes.push(
      change(
        { ...edit, elementId: editables.length === 1 ? idOf(editables[0]!) : undefined },
        'edits text that the baseline shows',
      ),
    );

  const rearranging =
    lines.length > 0 &&
    mutations.find(
      ({ kind, isVaried, guard, at, script }) =>
        // A helper that builds a tree from a table moves nodes in each of its arms.
        (kind === 'removes' || (kind === 'moves' && !script.helper)) &&
        at >= clearedAt &&
        (isVaried || (guard.kind === 'arm' && control.isBranchOpen(guard))),
    );
  if (rearranging)
    changes.push(change({ ...rearranging, elementId: undefined }, 'shows or hides text as the browser decides'));

  // A page that clears its markup away after its last check is only tidying up.
  const lastCheckAt =
    prints.findLast((print) => /^(check|pass)$/.test(print.site.kind) && !control.isDoomed(print))?.at ?? 0;
  const firstCheckAt = prints.find(({ site }) => /^(check|pass)$/.test(site.kind))?.at ?? 0;
  // So is one that clears each case away after its check, until no text is left. A write may replace a placeholder.
  const replaces = ({ kind, elementId }: Mutation, { ids }: TextNode): boolean =>
    kind === 'writes' && (elementId === undefined || elementId === BODY || ids.includes(elementId));
  const isTidied =
    mutations.some(({ kind, at }) => kind === 'removes' && at > (lines.length === 0 ? firstCheckAt : lastCheckAt)) ||
    missing.every((text) => mutations.some((mutation) => replaces(mutation, text)));
  const removal = missing.length > 0 && !isTidied && mutations.find(({ kind }) => kind === 'removes');
  if (removal) changes.push(change({ ...removal, elementId: undefined }, 'takes text away in the course of the test'));

  for (const output of markup.elements.filter(({ tag }) => tag === 'output'))
    if (clearedAt === 0 && lines.length > 0)
      changes.push(whole('has an <output>, whose text the browser sets', idOf(output)));
  if (missing.length > 0 && !removal && !isTidied && HIDES_BY_STATE.test(styleSheetsOf(markup)))
    changes.push(whole('has a style that hides text by the state of an element'));
  if (unexplained[0] && changes.length === 0)
    changes.push(whole(`shows "${unexplained[0].text.trim()}", which its source does not have`));
  return changes;
}

function isMarkupOnly({ node }: Mutation): boolean {
  const text = templateOf(node)
    .map((part) => (typeof part === 'string' ? part : '?'))
    .join('');
  return /^(<[^<>]*>)+$/.test(text);
}

/** The smallest element that has all changes, where the markup explains all text around it. */
function elementWith(
  changes: Change[],
  lines: Line[],
  { analysis, evidence }: Account,
): (PageText['element'] & { lines: Line[] }) | undefined {
  const { texts, elements } = analysis.document!.markup;
  const [id, ...others] = new Set(changes.map(({ elementId }) => elementId));
  if (id === undefined || others.length > 0) return undefined;
  const { mutations } = evidence.trace;
  if (mutations.some(({ kind, elementId }) => elementId === BODY || (kind === 'removes' && elementId === id)))
    return undefined;
  const element = elements.find((candidate) => idOf(candidate) === id);
  const isBefore = ({ ids, after }: TextNode): boolean =>
    !ids.includes(id) && element !== undefined && after < elements.indexOf(element);
  const around = texts.filter(({ ids, text }) => !ids.includes(id) && squeeze(text) !== '');

  const all = lines.map(({ text }) => text).join('\n');
  let [start, end] = [0, all.length];
  for (const { text } of around.filter(isBefore)) start = skip(all, start, text, 1) ?? start;
  for (const { text } of around.filter((one) => !isBefore(one)).reverse()) end = skip(all, end, text, -1, start) ?? end;
  const own = all
    .slice(start, Math.max(start, end))
    .split('\n')
    .map((text, index) => (index > 0 ? text.trimEnd() : text.trim()))
    .filter(Boolean);
  // Text that is left over from the markup around the element, or a removal that may have taken it along, leaves doubt.
  const kept = squeeze(own.join(''));
  const isClear = !around.some(
    ({ text, isShown }) => isShown && squeeze(text).length > 3 && kept.includes(squeeze(text)),
  );
  const mayBeGone = own.length === 0 && mutations.some(({ kind }) => kind === 'removes');
  if (!isClear || mayBeGone) return undefined;
  return { id, texts: own, lines: lines.filter((line) => own.some((text) => line.text.includes(text))) };
}

/** Goes past a text of the markup, whatever white space the baseline has in it. Undefined where it is not there. */
function skip(all: string, from: number, text: string, step: 1 | -1, limit = 0): number | undefined {
  const wanted = [...text.replace(/\s+/g, '')];
  let at = from;
  for (const character of step === 1 ? wanted : wanted.reverse()) {
    const peek = (): string | undefined => (step === 1 ? all[at] : at > limit ? all[at - 1] : undefined);
    while (/\s/.test(peek() ?? '')) at += step;
    if (peek() !== character) return undefined;
    at += step;
  }
  return at;
}

function idOf(element: Element): string | undefined {
  return attributeOf(element, 'id')?.value;
}

function styleSheetsOf({ elements, file }: Markup): string {
  return elements
    .flatMap(({ tag, content }) => (tag === 'style' ? file.text.slice(content.start, content.end) : []))
    .join('\n');
}

function spellsFailure({ program, document }: Analysis): boolean {
  return (
    document!.markup.texts.some(({ text }) => /^\s*FAIL/.test(text)) ||
    [...program.scans.values()].some(({ strings }) =>
      strings.some(
        (string) => /(^|>|\n)\s*FAIL/.test(literalText(string)) && parentOf(string)!.type !== 'ThrowStatement',
      ),
    )
  );
}
