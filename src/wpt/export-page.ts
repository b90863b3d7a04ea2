import path from 'node:path';
import { ExportDraft } from '../../transforms/wpt/draft/draft.js';
import { WPT_RULES } from '../../transforms/wpt/index.js';
import { longTimeout } from '../../transforms/wpt/markup.js';
import { Declined } from '../model/declined.js';
import { FileError, fileRefusal, messageOf } from '../model/errors.js';
import type { Ledger } from '../model/ledger.js';
import type { Refusal } from '../model/migration.js';
import { trackLedger, ledgerOfAssertions } from './ledger.js';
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
  /** A run of the page sent so much input that it needs WPT's long time limit. */
  isSlow?: boolean;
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

/** For a cause that lies in no one line. */
export function blocked(file: string, name: string, message: string): PageExport {
  return {
    files: [],
    usesTestdriver: false,
    remarks: [{ kind: 'blocker', name, message, file, line: 1, column: 1, lineText: '' }],
  };
}

function applyRules(request: ExportRequest, output: TargetFolder): PageExport {
  const draft = new ExportDraft(request.path, request.root, request.read, request.alsoNeeded);
  const ledger = trackLedger(request.ledger ?? ledgerOfAssertions(draft.files), draft.files);
  for (const rule of request.isSlow ? [...WPT_RULES, longTimeout] : WPT_RULES) draft.apply(rule);
  draft.findings.push(...inspect(draft, output.checkout));

  const { usesTestdriver } = draft;
  const folder = path.join(output.folder, path.relative(request.base, path.dirname(request.path)));
  const files = draft.findings.some(isBlocker) ? [] : layOut(draft, folder, output);
  const blockers = draft.findings.filter(isBlocker);
  if (blockers.length > 0) return { files: [], remarks: remarksOf(blockers), usesTestdriver: false };
  return { files, remarks: remarksOf(draft.findings), usesTestdriver, ledger: ledger() };
}
