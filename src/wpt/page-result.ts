import { isFile } from '../disk/paths.js';
import type { Caution, Refusal, TestForm } from '../model/migration.js';
import { REFUSALS } from '../model/refusals.js';
import type { Verification } from '../model/verification.js';
import type { RunOptions } from '../run/options.js';
import { blocked } from './export-page.js';
import { type ExportedPage, isBlocker, type PageExport, type Remark } from './model.js';

export interface Finished {
  path: string;
  form?: TestForm;
  caution: Caution;
  exported: PageExport;
  verification?: Verification;
}

/** A page in the terms of an ordinary run, so that the diff and the reports can show it. */
export function resultOf({ path, form, caution, exported, verification }: Finished, options: RunOptions): ExportedPage {
  const { files, usesTestdriver } = exported;
  const unverified = exported.remarks.some(isBlocker) ? undefined : blockerOf(path, verification);
  const remarks = unverified ? [unverified] : exported.remarks;
  const blockers = remarks.filter(isBlocker);
  const { status, reason, doubt, paired, before, after } = verification ?? {};
  const common = {
    path,
    remarks,
    verification: status && { status, reason, doubt, paired, before, after },
    wptBlockers: [...new Set(blockers.map(({ name }) => name))],
    warnings: remarks.map(({ kind, file, line, message }) => ({
      code: `wpt-${kind}`,
      file,
      message: `Line ${line}: ${message}`,
    })),
  };
  const refusal = blockers[0] && refusalOf(blockers[0]);
  if (blockers[0]) return { ...common, status: refusal ? 'failed' : 'skipped', refusal, changes: [] };
  const changes = files.toReversed().map(({ target, bytes }) => ({
    action: isFile(target) ? ('keep' as const) : ('create' as const),
    path: target,
    ...(!options.dryRun && { appliedTo: target }),
    ...(options.keepContents && { after: bytes }),
  }));
  return {
    ...common,
    status: 'completed',
    form: usesTestdriver ? 'promise_test' : form,
    caution,
    usesTestdriver,
    changes,
  };
}

function blockerOf(page: string, verification: Verification | undefined): Remark | undefined {
  if (!verification || (verification.status === 'verified' && verification.after?.verdict === 'pass')) return undefined;
  const name = { verified: 'failing test', mismatch: 'differs in a plain browser', inconclusive: 'unverified' }[
    verification.status
  ];
  const message = verification.reason ?? 'The page fails, as the old one does.';
  return blocked(page, name, message).remarks[0];
}

/** Where the blocker is one that an ordinary run knows too, such as a page that does not migrate. */
function refusalOf({ name, message, file, line, column, lineText }: Remark): Refusal | undefined {
  return Object.hasOwn(REFUSALS, name)
    ? { code: name as Refusal['code'], message, file, line, column, lineText }
    : undefined;
}
