import type { Analysis } from '../analyse/analyse.js';
import { parentOf, textOf } from '../analyse/ast.js';
import { attributeOf } from '../read/markup.js';
import type { Trace } from '../trace/model.js';
import { keyOf, type Line } from './baseline.js';
import type { Control } from './control.js';

/** What is asserted of the document's own text when the test is over. */
export interface PageText {
  /** All of its lines. */
  lines?: Line[];
  /** None of them is a FAIL. */
  isScreened: boolean;
}

const squeeze = (text: string): string => keyOf(text).toLowerCase();

/** A test for the lines that the page's markup explains. */
export function staticTextTest({ document }: Analysis): (line: Line) => boolean {
  let pieces: string[] | undefined;
  let all = '';
  return (line) => {
    if (!pieces)
      all = (pieces = document?.markup.texts.map(({ text }) => squeeze(text)).filter(Boolean) ?? []).join('');
    // Hidden elements and form controls leave gaps, so a line is any run of text nodes with some left out.
    let rest = line.key.toLowerCase();
    if (all.includes(rest)) return true;
    for (const piece of pieces) if (rest.startsWith(piece)) rest = rest.slice(piece.length);
    return rest === '';
  };
}

/** @param lines those of the baseline that no site printed. Undefined where there is no baseline to go by. */
export function planPageText(
  analysis: Analysis,
  { mutations: changes, prints }: Trace,
  control: Control,
  lines: Line[] | undefined,
  isWhole: boolean,
): PageText {
  const { document } = analysis;
  if (!document) return { isScreened: false };
  const isStatic = staticTextTest(analysis);
  const mutations = changes
    .filter(({ kind }) => kind !== 'moves')
    .map((change) => ({ ...change, isSure: !change.isVaried && !control.isOpen(change) }));
  if (!lines || !isWhole || lines.some((line) => line.verdict === 'FAIL' && !isStatic(line))) {
    const showsFailure = lines?.some((line) => line.verdict === 'FAIL' && !isStatic(line)) === true;
    return { isScreened: showsFailure || (!lines && mutations.length > 0 && spellsFailure(analysis)) };
  }
  const shown = lines.map(({ key }) => key.toLowerCase()).join('');
  const lastCheckAt = prints.findLast(({ site }) => site.kind !== 'finish' && site.kind !== 'print')?.at ?? 0;
  const isEditable = (): boolean =>
    document.markup.elements.some((element) => attributeOf(element, 'contenteditable')) ||
    analysis.scripts.some(({ text }) => /designMode|contentEditable/i.test(text));
  const isMissing = (): boolean =>
    document.markup.texts.some(({ text, isShown }) => isShown && !shown.includes(squeeze(text)));
  // What is edited in a scratch element goes with it.
  const clearedAt =
    lines.length > 0 ? 0 : (mutations.findLast(({ kind, isSure }) => kind === 'removes' && isSure)?.at ?? 0);
  const mayChange = mutations.some(
    ({ kind, isSure, at }) => (kind === 'writes' && !isSure) || (kind === 'edits' && at >= clearedAt && isEditable()),
  );
  const mayRearrange =
    lines.length > 0 && changes.some(({ isVaried, guard }) => isVaried || (guard.kind === 'arm' && guard.fromBrowser));
  // A page that clears its markup away after its last check is only tidying up.
  const loses = mutations.some(({ kind, isSure, at }) => kind !== 'removes' || !isSure || at < lastCheckAt);
  const isPinned = mayChange || mayRearrange || !lines.every(isStatic) || (loses && isMissing());
  return { lines: isPinned ? lines : undefined, isScreened: false };
}

function spellsFailure({ program, document }: Analysis): boolean {
  return (
    document!.markup.texts.some(({ text }) => /^\s*FAIL/.test(text)) ||
    [...program.scans.values()].some(({ strings }) =>
      strings.some((string) => /(^|>|\n)\s*FAIL/.test(textOf(string)) && parentOf(string)!.type !== 'ThrowStatement'),
    )
  );
}
