import type { FoundPage } from '../find/pages.js';
import type { Caution, Refusal } from '../model/migration.js';
import type { Verification } from '../model/verification.js';
import { connectedGroups } from './groups.js';
import type { Edit, Migration } from './task.js';

export interface Page extends FoundPage {
  root: string;
}

/** One way to migrate a page, before any helper is swapped for a copy. */
export interface Attempt {
  caution: Caution;
  migration: Migration;
}

/** A page on its way from migrated to written. */
export interface Plan extends Page {
  attempt: Attempt;
  /** The helpers that it loads under a new name: old path to new path. */
  copies: ReadonlyMap<string, string>;
  /** `attempt` with `copies` applied. This is what gets written. */
  migration: Migration;
  verification?: Verification;
  /** Set once the page has failed. */
  refusal?: Refusal;
  /** Written although it failed. */
  isKept?: boolean;
}

export function createPlan(page: Page, migration: Migration): Plan {
  return { ...page, attempt: { caution: 'natural', migration }, copies: new Map(), migration };
}

export function willBeWritten(plan: Plan): boolean {
  return !plan.refusal || plan.isKept === true;
}

/** The groups of plans that want to change the same files. */
export function unitsOf(plans: Plan[]): Plan[][] {
  return connectedGroups(plans, (plan) => plan.migration.edits.map((edit) => edit.path));
}

export function helperEdits(plan: Plan): Edit[] {
  return plan.migration.edits.filter((edit) => edit.path !== plan.path);
}

/** The new bytes of the page and its helpers, under the paths that they will have. */
export function filesOf(plan: Plan): Map<string, Uint8Array> {
  return new Map(plan.migration.edits.map((edit) => [plan.copies.get(edit.path) ?? edit.path, edit.after]));
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return Buffer.compare(a, b) === 0;
}

export function sameMaps<V>(
  a: ReadonlyMap<string, V>,
  b: ReadonlyMap<string, V>,
  same: (a: V, b: V) => boolean = Object.is,
): boolean {
  return a.size === b.size && [...a].every(([key, value]) => b.has(key) && same(value, b.get(key) as V));
}
