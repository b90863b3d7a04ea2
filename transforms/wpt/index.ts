import { consoleCalls } from './console.js';
import type { ExportRule } from './draft/draft.js';
import { garbage } from './garbage.js';
import { input } from './input/index.js';
import { instructions } from './instructions.js';
import { addedScripts, emptyScripts, head, selfClosedTags } from './markup.js';
import { prose } from './prose.js';
import { shellGuards } from './shell-guards.js';
import { timers } from './timers.js';
import { unusedFunctions } from './unused-functions.js';
import { whiteSpace } from './white-space.js';
import { ownFileName, wording } from './wording.js';

/** From a migrated page to one for web-platform-tests. Each rule sees what those before it wrote. */
export const WPT_RULES: ExportRule[] = [
  whiteSpace,
  shellGuards,
  wording,
  ownFileName,
  garbage,
  unusedFunctions,
  consoleCalls,
  timers,
  input,
  instructions,
  prose,
  addedScripts,
  emptyScripts,
  head,
  selfClosedTags,
  whiteSpace,
];
