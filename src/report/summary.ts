import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';
import type { RunResult } from '../model/result.js';
import { closingLines, pinClosingLines } from './summary-closing.js';
import { fileLists } from './summary-files.js';
import { transformationLists, verificationLists } from './summary-lists.js';
import { expectationList, warningLists } from './summary-notes.js';
import { indented, type SummaryList, SummaryView } from './summary-view.js';

export interface SummaryOptions {
  color: boolean;
  /** As in the original tool, prints nothing at all. */
  quiet: boolean;
  /** Lists every entry, however many there are. */
  verbose?: boolean;
}

/** The lists and totals that close a run. */
export function formatSummary(result: RunResult, { color, quiet, verbose = false }: SummaryOptions): string {
  if (quiet) return '';
  const colors = picocolors.createColors(color);
  const view = new SummaryView(result.cwd, colors, verbose);
  const lists = [
    ...transformationLists(result, view),
    ...verificationLists(result, view),
    ...fileLists(result, view),
    expectationList(result, view),
    ...warningLists(result, view),
  ];
  const blocks = lists.filter((list) => list.showEmpty || list.lines.length > 0).map((list) => listLines(list, colors));
  if (view.hasShortened) blocks.push([colors.dim('Long lists are shortened. --verbose or --report shows every page.')]);
  const closing = (result.task === 'update-pins' ? pinClosingLines : closingLines)(result, colors);
  return `${[...blocks, closing].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function listLines({ heading, tone, count, lines }: SummaryList, colors: Colors): string[] {
  const paint = colors[count > 0 ? tone : 'dim'];
  return [colors.bold(paint(`${heading} (${count})`)), ...indented(lines)];
}
