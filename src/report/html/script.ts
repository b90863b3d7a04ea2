import { alignRows, bestPairs } from './client/align.js';
import { renderCopyFiles } from './client/copy-files.js';
import { renderDetail } from './client/detail.js';
import { appendInBatches, button, element } from './client/dom.js';
import { createFilters } from './client/filters.js';
import { highlight } from './client/highlight.js';
import { renderLine } from './client/line.js';
import { createList } from './client/list.js';
import { renderOverview } from './client/overview.js';
import type { Parts } from './client/parts.js';
import { renderRuns } from './client/runs.js';
import { renderSideBySide } from './client/side-by-side.js';
import { start } from './client/start.js';
import { unpack } from './client/unpack.js';

const PARTS: Parts = {
  alignRows,
  appendInBatches,
  bestPairs,
  button,
  createFilters,
  createList,
  element,
  highlight,
  labels: { safe: 'Safe to commit', look: 'Needs a look', declined: 'Declined', skipped: 'Skipped' },
  renderCopyFiles,
  renderDetail,
  renderLine,
  renderOverview,
  renderRuns,
  renderSideBySide,
  unpack,
};

/** The page's script, put together from the source text of its functions: there is no asset to build or to find. */
export function clientScript(): string {
  const members = Object.entries(PARTS).map(
    ([name, part]) => `${name}: ${typeof part === 'function' ? part : JSON.stringify(part)}`,
  );
  // With keepNames, as under tsx, esbuild wraps inner functions in calls to a helper of this name.
  return `"use strict";\nconst __name = (target) => target;\n(${start})({\n${members.join(',\n')}\n});`;
}
