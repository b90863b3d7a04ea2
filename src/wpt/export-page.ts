import path from 'node:path';
import { Draft } from '../../transforms/wpt/draft/draft.js';
import { findingAt } from '../../transforms/wpt/draft/findings.js';
import { WPT_RULES } from '../../transforms/wpt/index.js';
import { Declined } from '../model/declined.js';
import { FileError, fileRefusal, messageOf } from '../model/errors.js';
import type { Ledger } from '../model/ledger.js';
import type { Refusal } from '../model/migration.js';
import { followLedger, ledgerOfAssertions } from './follow-ledger.js';
import { inspect } from './inspect.js';
import { layOut } from './layout.js';
import { isBlocker, type PageExport } from './model.js';
import { remarksOf } from './remarks.js';
import type { TargetFolder } from './target-folder.js';

export interface ExportRequest {
  /** Absolute paths of the page, of its tree, and of the folder that was searched for it. */
  path: string;
  root: string;
  base: string;
  /** Gives the migrated files. */
  read: (file: string) => Uint8Array | undefined;
  /** Left out for a page that an earlier run migrated. */
  ledger?: Ledger;
  /** Files that a run of the page asked for, and that no URL in its text names. */
  alsoNeeded?: string[];
}

/** Turns a migrated page into its files for web-platform-tests. It writes nothing, and whatever goes wrong costs one page. */
export function exportPage(request: ExportRequest, output: TargetFolder): PageExport {
  try {
    return applyRules(request, output);
  } catch (error) {
    if (error instanceof Declined) return refused(error.refusal);
    return refused(
      error instanceof FileError ? error.toRefusal() : fileRefusal('internal-error', request.path, messageOf(error)),
    );
  }
}

export function refused({ code, message, file, line, column, lineText }: Refusal): PageExport {
  return {
    files: [],
    usesTestdriver: false,
    remarks: [{ kind: 'blocker', name: code, message, file, line, column, lineText }],
  };
}

function applyRules(request: ExportRequest, output: TargetFolder): PageExport {
  const draft = new Draft(request.path, request.root, request.read, request.alsoNeeded);
  const ledger = request.ledger ?? ledgerOfAssertions(draft.files);
  const brokenBefore = new Map(draft.files.map((file) => [file, file.brokenScripts]));
  for (const rule of WPT_RULES) draft.apply(rule);
  for (const file of draft.files.filter((each) => each.brokenScripts > (brokenBefore.get(each) ?? 0)))
    draft.findings.push(
      findingAt('blocker', file, 0, 'internal-error', 'The export would leave a syntax error in this file.'),
    );
  draft.findings.push(...inspect(draft, output.checkout));

  const { files: drafts, usesTestdriver } = draft;
  const folder = path.join(output.folder, path.relative(request.base, path.dirname(request.path)));
  const files = draft.findings.some(isBlocker) ? [] : layOut(draft, folder, output);
  const blockers = draft.findings.filter(isBlocker);
  if (blockers.length > 0) return { files: [], remarks: remarksOf(blockers), usesTestdriver: false };
  return { files, remarks: remarksOf(draft.findings), usesTestdriver, ledger: followLedger(ledger, drafts) };
}
