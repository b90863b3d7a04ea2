import fs from 'node:fs';
import { digestOf } from '../../disk/digest.js';
import { Listings } from '../../disk/listing.js';
import { baselineOf } from '../../disk/paths.js';
import { readForSearch } from '../../disk/read-file.js';
import { BaselineCopies } from '../../find/baseline-copies.js';
import { projectOf, stripsTrailingSpaces } from '../../find/conventions.js';
import { isTestFile } from '../../find/test-files.js';
import type { Refusal, Warning } from '../../model/migration.js';
import type { Verification } from '../../model/verification.js';
import type { Project } from '../../project/projects.js';
import { rebaselineCommand } from '../../verify/rebaseline.js';
import type { PlannedChange } from '../../write/destination.js';
import { DEFAULT_TARGET_BUILD, type RunOptions } from '../options.js';

export interface BaselinePlan {
  changes: PlannedChange[];
  warnings: Warning[];
  /** Where the user has to regenerate the baseline, the command that does so. */
  rebaseline?: string;
}

interface Migrated {
  path: string;
  verification?: Verification;
  migration?: { needsBaseline?: Refusal };
}

/** Decides what becomes of the `-expected.txt` files of one tree's migrated pages. */
export class Baselines {
  private readonly copies: BaselineCopies;
  private readonly listings = new Listings();
  private readonly project: Project;
  private stripsSpaces: boolean | undefined;

  constructor(
    private readonly root: string,
    private readonly options: Pick<RunOptions, 'project' | 'targetBuild'> = {},
  ) {
    this.copies = new BaselineCopies(root);
    this.project = projectOf(root, options.project);
  }

  planFor({ path: page, verification, migration }: Migrated): BaselinePlan {
    const baseline = baselineOf(page);
    const own = fs.existsSync(baseline) ? [baseline] : [];
    const copies = this.copies.of(page);
    const mayCheckPixels = migration?.needsBaseline?.code === 'pixel-test';
    const passNeedsOne = this.project.passNeedsBaseline || (migration?.needsBaseline !== undefined && !mayCheckPixels);
    const leaveToUser = (...warnings: Warning[]): BaselinePlan => ({
      changes: [...own, ...copies].map((file) => ({ action: 'keep', path: file })),
      warnings,
      rebaseline: rebaselineCommand(
        this.root,
        page,
        this.options.targetBuild ?? DEFAULT_TARGET_BUILD,
        this.project.name,
      ),
    });
    const nothingToDo: BaselinePlan = { changes: [], warnings: [] };

    if (mayCheckPixels && (verification?.status !== 'verified' || verification.checksPixels !== false))
      return leaveToUser();
    const hasAny = own.length + copies.length > 0;
    if (verification?.status !== 'verified') return hasAny || passNeedsOne ? leaveToUser() : nothingToDo;
    const passes = verification.after?.verdict === 'pass';
    const after = verification.baseline ?? (passes ? this.textOfPass(verification) : undefined);
    if (!after && !passes) return leaveToUser();
    if (!after && passNeedsOne) return leaveToUser(...hiddenResultsWarning(verification));
    if (!after && !hasAny) return nothingToDo;

    // Another test that differs only in its extension has the same baseline.
    const twin = this.listings
      .namesakesOf(page)
      .find((file) => isTestFile(file) && file.toLowerCase() !== page.toLowerCase());
    if (twin) {
      const message = `Kept as it is, because it is also the baseline of ${twin}. Give one of the two another name.`;
      return leaveToUser({ code: 'baseline-shared', file: baseline, message });
    }
    const plan = replace(baseline, own.length > 0, copies, after);
    if (verification.baseline || !verification.transcript?.dependsOnEngine) return plan;
    const message =
      "It has the page's text as Chromium lays it out. Around controls, frames, headings and line breaks WebKit's " +
      'may differ, so have its runner confirm or rewrite it.';
    return {
      ...plan,
      warnings: [...plan.warnings, { code: 'baseline-unconfirmed', file: baseline, message }],
      rebaseline: leaveToUser().rebaseline,
    };
  }

  private textOfPass({ transcript }: Verification): Uint8Array | undefined {
    if (!this.project.passNeedsBaseline || !transcript?.webkitText) return undefined;
    const text = [...(transcript.runnerLines ?? []), transcript.webkitText].join('\n');
    this.stripsSpaces ??= stripsTrailingSpaces(this.root);
    return Buffer.from(this.stripsSpaces ? text.replace(/(?<! ) +(?=\n)/g, '') : text);
  }
}

/** Gives the baseline new bytes, or deletes it where there are none. Copies that said the same go the same way. */
function replace(baseline: string, exists: boolean, copies: string[], after: Uint8Array | undefined): BaselinePlan {
  const changeOf = (file: string): PlannedChange => ({
    action: after ? 'modify' : 'delete',
    path: file,
    source: file,
    sourceDigest: digestOf(readForSearch(file)),
    after,
  });
  const plan: BaselinePlan = { changes: [], warnings: [] };
  if (exists) plan.changes.push(changeOf(baseline));
  else if (after) plan.changes.push({ action: 'create', path: baseline, after });

  for (const copy of copies) {
    const text = textOf(copy);
    if (exists && text === textOf(baseline) && !/^FAIL\b/m.test(text)) {
      plan.changes.push(changeOf(copy));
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

function hiddenResultsWarning({ transcript }: Verification): Warning[] {
  if (transcript?.webkitText !== '') return [];
  const message =
    "The results did not show in the page's text. Regenerate the baseline, and see that it has a PASS line for each " +
    'subtest: without them it checks nothing.';
  return [{ code: 'results-not-shown', message }];
}

function textOf(file: string): string {
  return readForSearch(file).toString('latin1').replaceAll('\r\n', '\n').trimEnd();
}
