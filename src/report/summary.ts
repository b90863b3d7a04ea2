import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';
import type { RunResult } from '../model/result.js';
import { closingLines } from './summary-closing.js';
import { fileLists } from './summary-files.js';
import {
  expectationList,
  transformationLists,
  verificationLists,
  warningList,
  type SummaryList,
} from './summary-lists.js';

/** The lists and totals that close a run. As in the original tool, `quiet` prints nothing at all. */
export function formatSummary(result: RunResult, options: { color: boolean; quiet: boolean }): string {
  if (options.quiet) return '';
  const colors = picocolors.createColors(options.color);
  const lists = [
    ...transformationLists(result, colors),
    ...verificationLists(result),
    ...fileLists(result),
    expectationList(result),
    warningList(result),
  ];
  const blocks = lists
    .filter((list) => list.showEmpty || list.entries.length > 0 || list.footer?.length)
    .map((list) => listLines(list, colors));
  return `${[...blocks, closingLines(result, colors)].map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function listLines({ heading, tone, entries, footer = [] }: SummaryList, colors: Colors): string[] {
  const paint = colors[entries.length > 0 ? tone : 'dim'];
  return [
    colors.bold(paint(`${heading} (${entries.length})`)),
    ...[...entries.flat(), ...footer].map((line) => `  ${line}`),
  ];
}
