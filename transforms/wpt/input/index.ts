import type { ExportRule } from '../draft/draft.js';
import { actions } from './actions.js';
import { awaits } from './awaits.js';
import { singleTest } from './single-test.js';
import { subtests } from './subtests.js';

/** `eventSender` becomes testdriver.js. Its calls were synchronous, so all that came after them now has to wait. */
export const input: ExportRule = (draft) => {
  if (!actions(draft)) return;
  draft.commit();
  singleTest(draft);
  draft.commit();
  subtests(draft, awaits(draft));
};
