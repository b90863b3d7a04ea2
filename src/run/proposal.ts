import type { FoundPage } from '../find/pages.js';
import { connectedGroups } from '../model/collections.js';
import type { Ledger, Span } from '../model/ledger.js';
import type { Caution, Refusal } from '../model/migration.js';
import type { Verification } from '../model/verification.js';
import type { Edit, Migration } from './threads/messages.js';

export interface Page extends FoundPage {
  root: string;
}

/** One way to migrate a page, before any helper is swapped for a copy. */
export interface Attempt {
  caution: Caution;
  migration: Migration;
}

/** A page's migration, on its way to being verified and written. */
export interface Proposal extends Page {
  attempt: Attempt;
  /** The helpers that it loads under a new name: old path to new path. */
  copies: ReadonlyMap<string, string>;
  /** `attempt` with `copies` applied. This is what gets written. */
  migration: Migration;
  /** Files of earlier runs that may change along with its helpers. */
  ties: string[];
  verification?: Verification;
  /** Set once the page has failed. */
  refusal?: Refusal;
  /** Written although it failed. */
  isKept?: boolean;
}

export function createProposal(page: Page, migration: Migration): Proposal {
  return { ...page, attempt: { caution: 'natural', migration }, copies: new Map(), migration, ties: [] };
}

export function willBeWritten(proposal: Proposal): boolean {
  return !proposal.refusal || proposal.isKept === true;
}

/** The groups of proposals that want to change the same files. The support file ties none: each unit can write it. */
export function unitsOf(proposals: Proposal[]): Proposal[][] {
  return connectedGroups(proposals, (proposal) => [
    ...proposal.migration.edits.map((edit) => edit.path),
    ...proposal.ties,
  ]);
}

export function helperEdits(proposal: Proposal): Edit[] {
  return proposal.migration.edits.filter((edit) => edit.path !== proposal.path);
}

/** The new bytes of the page, its helpers and the support file, under the paths that they will have. */
export function filesOf({ copies, migration: { edits, support } }: Proposal): Map<string, Uint8Array> {
  const files = new Map(edits.map((edit) => [copies.get(edit.path) ?? edit.path, edit.after]));
  return support ? files.set(support.path, support.bytes) : files;
}

/** The ledger, where the spans in migrated files name the paths that those will have. */
export function ledgerOf({
  copies,
  migration: { ledger },
}: Pick<Proposal, 'copies'> & { migration: Pick<Migration, 'ledger'> }): Ledger | undefined {
  if (!ledger || copies.size === 0) return ledger;
  const moved = (span: Span): Span => ({ ...span, file: copies.get(span.file) ?? span.file });
  return {
    ...ledger,
    rows: ledger.rows.map((row) => (row.heldBy ? { ...row, heldBy: moved(row.heldBy) } : row)),
    pairs: ledger.pairs.map((pair) => ({ ...pair, counterpart: moved(pair.counterpart) })),
    pins: ledger.pins.map(moved),
  };
}

export function sameMaps<V>(
  a: ReadonlyMap<string, V>,
  b: ReadonlyMap<string, V>,
  same: (a: V, b: V) => boolean = Object.is,
): boolean {
  return a.size === b.size && [...a].every(([key, value]) => b.has(key) && same(value, b.get(key) as V));
}

/** Gives one of the files that a proposal edits other bytes, and leaves its attempt as it was. */
export function replaceEdit(proposal: Proposal, file: string, after: Uint8Array): void {
  const edits = proposal.migration.edits.map((edit) => (edit.path === file ? { ...edit, after } : edit));
  proposal.migration = { ...proposal.migration, edits };
}
