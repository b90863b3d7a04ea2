import { readForSearch } from '../disk/read-file.js';
import { connectedGroups } from '../model/collections.js';
import { FileError } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { FileChange, PageResult } from '../model/result.js';
import type { Destination, PageChanges, PlannedChange } from '../write/destination.js';
import type { Baselines } from './baselines/changes.js';
import type { Aftercare, SharedHelpers } from './helpers/shared-helpers.js';
import { refuseSupportClashes, supportChanges } from './helpers/support-file.js';
import type { HelperTree } from './helpers/tree.js';
import type { ProjectTree } from './project-tree.js';
import { filesOf, ledgerOf, type Proposal, willBeWritten } from './proposal.js';
import type { ExplainedVerification } from './review/record-lists.js';
import { trailingBlankWarnings } from './trailing-blanks.js';

export interface Writing {
  destination: Destination;
  baselines: Baselines;
  helpers: SharedHelpers;
  tree: ProjectTree;
  keepContents: boolean;
}

interface PageWrite extends PageChanges {
  proposal: Proposal;
  warnings: Warning[];
  notes: Pick<PageResult, 'rebaseline' | 'expectations' | 'neverRun' | 'wptBlockers'>;
  /** Pages that share one of these are written together. */
  shared: string[];
}

/** Writes reconciled proposals unit by unit, and gives the result of every proposal. */
export function writeProposals(proposals: Proposal[], writing: Writing): { pages: PageResult[]; warnings: Warning[] } {
  // A page that changes only itself can come here without being reconciled.
  refuseSupportClashes(proposals, writing.helpers.tree);
  const live = proposals.filter(willBeWritten);
  const aftercare = writing.helpers.handBack(live);
  const writes = live.map((proposal) => planWrite(proposal, aftercare.get(proposal), writing));
  // Described first, because a neighbour's write may change a helper that they share.
  const unwritten = proposals
    .filter((proposal) => !willBeWritten(proposal))
    .map((proposal) => unwrittenResult(proposal, writing));
  const warnings = writing.destination.prepare(writes.flatMap((write) => write.changes));
  const units = connectedGroups(writes, (write) => write.shared);
  try {
    return { pages: [...units.flatMap((unit) => writePages(unit, writing)), ...unwritten], warnings };
  } finally {
    writing.destination.settle();
  }
}

function editsOf(proposal: Proposal, tree: HelperTree): PlannedChange[] {
  const edits = proposal.migration.edits.flatMap(
    ({ path: source, beforeDigest: sourceDigest, after }): PlannedChange[] => {
      const copy = proposal.copies.get(source);
      // A copy that is already there has this text, or the proposal would have been refused.
      if (copy && tree.original(copy)) return [];
      return [{ action: copy ? 'create' : 'modify', path: copy ?? source, source, sourceDigest, after }];
    },
  );
  return [...edits, ...supportChanges(proposal, tree)];
}

function planWrite(
  proposal: Proposal,
  aftercare: Aftercare | undefined,
  { baselines, helpers, tree }: Writing,
): PageWrite {
  const baseline = baselines.planFor(proposal);
  const changes = [...editsOf(proposal, helpers.tree), ...baseline.changes];
  // Pages that share only a new file are independent: whichever comes first creates it.
  const modified = changes.filter(({ action }) => action === 'modify').map((change) => change.path);
  return {
    proposal,
    base: proposal.base,
    changes: [...changes, ...(aftercare?.changes ?? [])],
    warnings: [
      ...proposal.migration.warnings,
      ...helpers.warningsFor(proposal),
      ...(aftercare?.warnings ?? []),
      ...baseline.warnings,
      ...trailingBlankWarnings(proposal, baselines.search),
    ],
    notes: {
      // Resetting the baseline of a page that --keep-failed wrote would record its failure as expected.
      rebaseline: proposal.isKept ? undefined : baseline.rebaseline,
      ...tree.notesOn(proposal.path, filesOf(proposal)),
    },
    shared: [...modified, ...(aftercare?.helpers ?? [])],
  };
}

function writePages(unit: PageWrite[], { destination, keepContents }: Writing): PageResult[] {
  // The old contents have to be read before they are overwritten.
  const described = unit.map((write) => ({
    write,
    changes: write.changes.map((change) => [change, describe(change, keepContents)] as const),
  }));
  try {
    const applied = destination.write(unit);
    return described.map(({ write, changes }) => ({
      ...resultOf(write.proposal),
      ...write.notes,
      warnings: [...write.warnings, ...write.changes.flatMap((change) => applied.get(change)?.warning ?? [])],
      changes: changes.map(([change, description]) => ({ ...description, appliedTo: applied.get(change)?.appliedTo })),
    }));
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return unit.map(({ proposal }) => resultOf(proposal, error.toRefusal()));
  }
}

/** A mismatched page carries the attempt that was rejected, for the reports to show. */
function unwrittenResult(proposal: Proposal, { baselines, helpers, keepContents }: Writing): PageResult {
  const attempt = proposal.refusal?.code === 'verification-mismatch' ? editsOf(proposal, helpers.tree) : [];
  return {
    ...resultOf(proposal, proposal.refusal),
    warnings: attempt.length > 0 ? trailingBlankWarnings(proposal, baselines.search) : [],
    changes: attempt.map((change) => describe(change, keepContents)),
  };
}

function describe({ action, path: file, after }: PlannedChange, keepContents: boolean): FileChange {
  if (!keepContents || action === 'keep') return { action, path: file };
  return { action, path: file, before: action === 'create' ? undefined : readForSearch(file), after };
}

function resultOf(proposal: Proposal, refusal?: Refusal): PageResult {
  const verification: ExplainedVerification | undefined = proposal.verification;
  return {
    path: proposal.path,
    status: refusal ? 'failed' : 'completed',
    refusal,
    form: proposal.migration.form,
    caution: proposal.attempt.caution,
    verification: verification && {
      status: verification.status,
      reason: verification.reason,
      doubt: verification.doubt,
      paired: verification.paired,
      before: verification.before,
      after: verification.after,
    },
    listDifferences: verification?.listDifferences,
    ledger: ledgerOf(proposal)?.rows,
    unreached: ledgerOf(proposal)?.unreached,
    warnings: [],
    changes: [],
  };
}
