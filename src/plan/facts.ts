import type { Analysis } from '../analyse/analyse.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Account } from '../ledger/account.js';
import type { Baseline } from '../ledger/baseline.js';
import type { Caution } from '../model/migration.js';
import type { HelperFacts } from './helper-facts.js';
import type { UncaughtErrors } from './uncaught-errors.js';

export interface Brief {
  analysis: Analysis;
  baseline?: Baseline;
  caution: Caution;
  /** The shared helpers among the scripts. Each has been migrated by itself, and is not edited again. */
  helpers: Map<Script, HelperFacts>;
}

/** What every part of the plan starts from. */
export interface Facts extends Brief {
  /** The sites outside shared helpers. */
  sites: Site[];
  account: Account;
  uncaughtErrors: UncaughtErrors;
  /** Something is asserted when all else is over. */
  hasFinalChecks: boolean;
}
