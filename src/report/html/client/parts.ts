import type { Outcome } from '../data.js';

/**
 * The functions of this folder run in the browser, where they arrive as source text. So each must stand
 * alone: it imports only types, uses nothing else of its module, and reaches the others through this object.
 */
export interface Parts {
  alignRows: typeof import('./align.js').alignRows;
  appendInBatches: typeof import('./dom.js').appendInBatches;
  bestPairs: typeof import('./align.js').bestPairs;
  button: typeof import('./dom.js').button;
  createFilters: typeof import('./filters.js').createFilters;
  createList: typeof import('./list.js').createList;
  element: typeof import('./dom.js').element;
  highlight: typeof import('./highlight.js').highlight;
  labels: Record<Outcome, string>;
  renderCopyFiles: typeof import('./copy-files.js').renderCopyFiles;
  renderDetail: typeof import('./detail.js').renderDetail;
  renderLine: typeof import('./line.js').renderLine;
  renderOverview: typeof import('./overview.js').renderOverview;
  renderRuns: typeof import('./runs.js').renderRuns;
  renderSideBySide: typeof import('./side-by-side.js').renderSideBySide;
  unpack: typeof import('./unpack.js').unpack;
}
