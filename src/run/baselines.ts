import fs from 'node:fs';
import { digestOf } from '../find/digest.js';
import { BaselineCopies } from '../find/baselines.js';
import { baselineOf, PAGE_EXTENSIONS, withoutExtension } from '../find/paths.js';
import { readForSearch } from '../find/read-file.js';
import type { Warning } from '../model/migration.js';
import type { PlannedChange } from '../write/destination.js';
import type { Plan } from './plan.js';

export interface BaselinePlan {
  changes: PlannedChange[];
  warnings: Warning[];
  /** Whether the user has to regenerate the baseline. */
  isStale: boolean;
}

/** Decides what becomes of the `-expected.txt` files of one tree's migrated pages. */
export class Baselines {
  private readonly copies: BaselineCopies;

  constructor(root: string) {
    this.copies = new BaselineCopies(root);
  }

  planFor({ path: page, verification }: Plan): BaselinePlan {
    const baseline = baselineOf(page);
    const exists = fs.existsSync(baseline);
    const kept: PlannedChange[] = exists ? [{ action: 'keep', path: baseline }] : [];
    if (verification?.status !== 'verified') return { changes: kept, warnings: [], isStale: exists };

    const twin = exists ? twinOf(page) : undefined;
    if (twin) {
      return {
        changes: kept,
        warnings: [
          { code: 'baseline-shared', file: baseline, message: `Kept, because it is also the baseline of ${twin}.` },
        ],
        isStale: true,
      };
    }
    if (verification.after?.verdict === 'pass') return this.planRemoval(page, baseline, exists);
    if (!verification.baseline) return { changes: kept, warnings: [], isStale: true };
    const change: PlannedChange = exists ? changeOf('modify', baseline) : { action: 'create', path: baseline };
    return { changes: [{ ...change, after: verification.baseline }], warnings: [], isStale: false };
  }

  private planRemoval(page: string, baseline: string, exists: boolean): BaselinePlan {
    const plan: BaselinePlan = { changes: exists ? [changeOf('delete', baseline)] : [], warnings: [], isStale: false };
    for (const copy of this.copies.of(page)) {
      if (exists && textOf(copy) === textOf(baseline) && !/^FAIL\b/m.test(textOf(copy))) {
        plan.changes.push(changeOf('delete', copy));
      } else {
        plan.changes.push({ action: 'keep', path: copy });
        plan.warnings.push({
          code: 'baseline-differs',
          file: copy,
          message: 'This baseline is not an all-PASS copy of the general one, so it was kept. Regenerate or delete it.',
        });
      }
    }
    return plan;
  }
}

/** Another test that differs only in its extension, and so has the same baseline. */
function twinOf(page: string): string | undefined {
  return PAGE_EXTENSIONS.map((extension) => withoutExtension(page) + extension).find(
    (file) => file.toLowerCase() !== page.toLowerCase() && fs.existsSync(file),
  );
}

function changeOf(action: 'modify' | 'delete', file: string): PlannedChange {
  return { action, path: file, source: file, sourceDigest: digestOf(readForSearch(file)) };
}

function textOf(file: string): string {
  return readForSearch(file).toString('latin1').replaceAll('\r\n', '\n').trimEnd();
}
