import type { Rule } from '../src/edit/draft.js';
import { afterFailure } from './after-failure.js';
import { asyncTests } from './async.js';
import { deadCode } from './dead-code.js';
import { description } from './description.js';
import { errors, rethrows } from './errors.js';
import { finalChecks } from './final-checks.js';
import { leftovers, tidy } from './leftovers.js';
import { callPins } from './pins.js';
import { promiseTests } from './promises.js';
import { renames } from './renames.js';
import { settings } from './settings.js';
import { sites } from './sites.js';
import { subtests } from './subtests.js';
import { checkpoints, tallies } from './tallies.js';
import { workers } from './workers.js';

/** From the inside out: where two rules replace the same node, the later one wraps or overrides the earlier. */
export const RULES: Rule[] = [
  renames,
  settings,
  description,
  sites,
  tallies,
  callPins,
  checkpoints,
  workers,
  errors,
  leftovers,
  asyncTests,
  afterFailure,
  finalChecks,
  deadCode,
  tidy,
  subtests,
  promiseTests,
  rethrows,
  ({ lastEdits }) => lastEdits.forEach((edit) => edit()),
];
