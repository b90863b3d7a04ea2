import { MIGRATION_REFUSALS } from './migration-refusals.js';
import { RUN_REFUSALS } from './run-refusals.js';
import { TREE_REFUSALS } from './tree-refusals.js';

/** Each stable reason code, with what a person can do about it. */
export const REFUSALS = { ...MIGRATION_REFUSALS, ...RUN_REFUSALS, ...TREE_REFUSALS };

export type RefusalCode = keyof typeof REFUSALS;
