import fs from 'node:fs';
import { readForSearch } from '../find/read-file.js';
import { FileError } from '../model/errors.js';
import type { Refusal, Warning } from '../model/migration.js';
import type { FileChange, PageResult } from '../model/result.js';
import { rebaselineCommand } from '../verify/rebaseline.js';
import type { Destination, PageChanges, PlannedChange } from '../write/destination.js';
import type { Baselines } from './baselines.js';
import { connectedGroups } from './groups.js';
import { type Plan, willBeWritten } from './plan.js';
import type { SharedHelpers } from './shared-helpers.js';

export interface Writing {
  destination: Destination;
  baselines: Baselines;
  helpers: SharedHelpers;
  targetBuild: string;
  keepContents: boolean;
}

interface PageWrite extends PageChanges {
  plan: Plan;
  warnings: Warning[];
  isBaselineStale: boolean;
}

/** Writes reconciled plans unit by unit, and gives the result of every plan. */
export function writePlans(plans: Plan[], writing: Writing): { pages: PageResult[]; warnings: Warning[] } {
  const writes = plans.filter(willBeWritten).map((plan) => planWrite(plan, writing));
  // Described first, because a neighbour's write may change a helper that they share.
  const unwritten = plans
    .filter((plan) => !willBeWritten(plan))
    .map((plan) => unwrittenResult(plan, writing.keepContents));
  const warnings = writing.destination.prepare(writes.flatMap((write) => write.changes));
  // Pages that share only a copy are independent: whichever comes first creates it.
  const units = connectedGroups(writes, ({ changes }) =>
    changes.filter(({ action }) => action === 'modify').map((change) => change.path),
  );
  try {
    return { pages: [...units.flatMap((unit) => writePages(unit, writing)), ...unwritten], warnings };
  } finally {
    writing.destination.settle();
  }
}

function editsOf(plan: Plan): PlannedChange[] {
  return plan.migration.edits.flatMap(({ path: source, beforeDigest: sourceDigest, after }): PlannedChange[] => {
    const copy = plan.copies.get(source);
    // A copy that is already there holds these very bytes, or it would not have been chosen.
    if (copy && fs.existsSync(copy)) return [];
    return [{ action: copy ? 'create' : 'modify', path: copy ?? source, source, sourceDigest, after }];
  });
}

function planWrite(plan: Plan, { baselines, helpers }: Writing): PageWrite {
  const baseline = baselines.planFor(plan);
  return {
    plan,
    base: plan.base,
    changes: [...editsOf(plan), ...baseline.changes],
    warnings: [...plan.migration.warnings, ...helpers.warningsFor(plan), ...baseline.warnings],
    isBaselineStale: baseline.isStale,
  };
}

function writePages(unit: PageWrite[], { destination, targetBuild, keepContents }: Writing): PageResult[] {
  // The old contents have to be read before they are overwritten.
  const described = unit.map((write) => ({
    write,
    changes: write.changes.map((change) => [change, describe(change, keepContents)] as const),
  }));
  try {
    const applied = destination.write(unit);
    return described.map(({ write, changes }) => ({
      ...resultOf(write.plan),
      rebaseline: write.isBaselineStale ? rebaselineCommand(write.plan.root, write.plan.path, targetBuild) : undefined,
      warnings: [...write.warnings, ...write.changes.flatMap((change) => applied.get(change)?.warning ?? [])],
      changes: changes.map(([change, description]) => ({ ...description, appliedTo: applied.get(change)?.appliedTo })),
    }));
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    return unit.map(({ plan }) => resultOf(plan, error.toRefusal()));
  }
}

/** A mismatched page carries the attempt that was rejected, for the reports to show. */
function unwrittenResult(plan: Plan, keepContents: boolean): PageResult {
  const attempt = plan.refusal?.code === 'verification-mismatch' ? editsOf(plan) : [];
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
      before: verification.before,
      after: verification.after,
    },
    warnings: [],
    changes: [],
  };
}
