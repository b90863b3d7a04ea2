import type { Finding } from '../../transforms/wpt/draft/findings.js';
import type { Ledger } from '../model/ledger.js';
import type { Location } from '../model/migration.js';
import type { PageResult, RunResult } from '../model/result.js';

/** A finding, at its place in the source tree. */
export type Remark = Pick<Finding, 'kind' | 'name' | 'message'> & Location;

export interface ExportedFile {
  /** Absolute path in the source tree. */
  source: string;
  /** Absolute path in the checkout of web-platform-tests. */
  target: string;
  bytes: Uint8Array;
}

/** A page in its new form. With a blocker among its remarks it has no files. */
export interface PageExport {
  /** The page comes last, so that it is never written without what it needs. */
  files: ExportedFile[];
  remarks: Remark[];
  usesTestdriver: boolean;
  /** Its counterparts and pins are spans of `files`, under their `source` paths. */
  ledger?: Ledger;
}

export interface ExportedPage extends PageResult {
  remarks: Remark[];
  usesTestdriver?: boolean;
}

/** An exported page is `completed`, and one that cannot move has a blocker among its remarks. */
export interface ExportResult extends RunResult {
  pages: ExportedPage[];
  /** Absolute paths of the folder that was given, and of the checkout that it is in. */
  folder: string;
  checkout: string;
}

export function isBlocker({ kind }: Pick<Remark, 'kind'>): boolean {
  return kind === 'blocker';
}
