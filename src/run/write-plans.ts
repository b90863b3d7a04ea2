import { readForSearch } from '../find/read-file.js';
import { FileError } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { FileChange, PageResult } from '../model/result.js';
import type { Destination, PageChanges, PlannedChange } from '../write/destination.js';
import type { Baselines } from './baselines.js';
import { connectedGroups } from './groups.js';
import { refuseSupportClashes, supportChanges } from './helpers/support-file.js';
import type { HelperTree } from './helpers/tree.js';
import { filesOf, ledgerOf, type Plan, willBeWritten } from './plan.js';
import type { ProjectTree } from './project-tree.js';
import type { Aftercare, SharedHelpers } from './shared-helpers.js';

export interface Writing {
  destination: Destination;
  baselines: Baselines;
  helpers: SharedHelpers;
  tree: ProjectTree;
  keepContents: boolean;
}

interface PageWrite extends PageChanges {
  plan: Plan;
  warnings: Warning[];
  notes: Pick<PageResult, 'rebaseline' | 'expectations' | 'neverRun' | 'wptBlockers'>;
  /** Pages that share one of these are written together. */
  shared: string[];
}

/** Writes reconciled plans unit by unit, and gives the result of every plan. */
export function writePlans(plans: Plan[], writing: Writing): { pages: PageResult[]; warnings: Warning[] } {
  // A page that changes only itself can come here without being reconciled.
  refuseSupportClashes(plans, writing.helpers.tree);
  const live = plans.filter(willBeWritten);
  const aftercare = writing.helpers.handBack(live);
  const writes = live.map((plan) => planWrite(plan, aftercare.get(plan), writing));
  // Described first, because a neighbour's write may change a helper that they share.
  const unwritten = plans.filter((plan) => !willBeWritten(plan)).map((plan) => unwrittenResult(plan, writing));
  const warnings = writing.destination.prepare(writes.flatMap((write) => write.changes));
  const units = connectedGroups(writes, (write) => write.shared);
  try {
    return { pages: [...units.flatMap((unit) => writePages(unit, writing)), ...unwritten], warnings };
  } finally {
    writing.destination.settle();
  }
}

function editsOf(plan: Plan, tree: HelperTree): PlannedChange[] {
  const edits = plan.migration.edits.flatMap(({ path: source, beforeDigest: sourceDigest, after }): PlannedChange[] => {
    const copy = plan.copies.get(source);
    // A copy that is already there has this text, or the plan would have been refused.
    if (copy && tree.original(copy)) return [];
    return [{ action: copy ? 'create' : 'modify', path: copy ?? source, source, sourceDigest, after }];
  });
  return [...edits, ...supportChanges(plan, tree)];
}

function planWrite(plan: Plan, aftercare: Aftercare | undefined, { baselines, helpers, tree }: Writing): PageWrite {
  const baseline = baselines.planFor(plan);
  const changes = [...editsOf(plan, helpers.tree), ...baseline.changes];
  // Pages that share only a new file are independent: whichever comes first creates it.
  const modified = changes.filter(({ action }) => action === 'modify').map((change) => change.path);
  return {
    plan,
    base: plan.base,
    changes: [...changes, ...(aftercare?.changes ?? [])],
    warnings: [
      ...plan.migration.warnings,
      ...helpers.warningsFor(plan),
      ...(aftercare?.warnings ?? []),
      ...baseline.warnings,
    ],
    notes: { rebaseline: baseline.rebaseline, ...tree.notesOn(plan.path, filesOf(plan)) },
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
      ...resultOf(write.plan),
      ...write.notes,
      warnings: [...write.warnings, ...write.changes.flatMap((change) => applied.get(change)?.warning ?? [])],
      changes: changes.map(([change, description]) => ({ ...description, appliedTo: applied.get(change)?.appliedTo })),
    }));
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return unit.map(({ plan }) => resultOf(plan, error.toRefusal()));
  }
}

/** A mismatched page carries the attempt that was rejected, for the reports to show. */
function unwrittenResult(plan: Plan, { helpers, keepContents }: Writing): PageResult {
  const attempt = plan.refusal?.code === 'verification-mismatch' ? editsOf(plan, helpers.tree) : [];
  return { ...resultOf(plan, plan.refusal), changes: attempt.map((change) => describe(change, keepContents)) };
}

function describe({ action, path: file, after }: PlannedChange, keepContents: boolean): FileChange {
  if (!keepContents || action === 'keep') return { action, path: file };
  return { action, path: file, before: action === 'create' ? undefined : readForSearch(file), after };
}

function resultOf(plan: Plan, refusal?: Refusal): PageResult {
  const { verification } = plan;
  return {
    path: plan.path,
    status: refusal ? 'failed' : 'completed',
    refusal,
    form: plan.migration.form,
    caution: plan.attempt.caution,
    verification: verification && {
      status: verification.status,
      reason: verification.reason,
      doubt: verification.doubt,
      paired: verification.paired,
      before: verification.before,
      after: verification.after,
    },
    ledger: ledgerOf(plan)?.rows,
    warnings: [],
    changes: [],
  };
}
