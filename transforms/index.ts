import type { Rule } from '../src/edit/draft.js';
import { assertions } from './assertions.js';
import { asyncTests } from './async.js';
import { description } from './description.js';
import { errors } from './errors.js';
import { finalChecks } from './final-checks.js';
import { leftovers, tidy } from './leftovers.js';
import { polling } from './polling.js';
import { printedText } from './printed-text.js';
import { promiseTests } from './promises.js';
import { renames } from './renames.js';
import { subtests } from './subtests.js';
import { utilities } from './utilities.js';
import { workers } from './workers.js';

/** From the inside out: where two rules edit the same range, the later one wraps the earlier. */
export const RULES: Rule[] = [
  renames,
  utilities,
  description,
  assertions,
  polling,
  printedText,
  workers,
  errors,
  leftovers,
  finalChecks,
  asyncTests,
  tidy,
  subtests,
  promiseTests,
];
