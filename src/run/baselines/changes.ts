import { Listings } from '../../disk/listing.js';
import { baselineOf } from '../../disk/paths.js';
import { BaselineSearch } from '../../find/baseline-search.js';
import { projectOf, stripsTrailingSpaces } from '../../find/conventions.js';
import { isTestFile } from '../../find/test-files.js';
import type { Refusal, Warning } from '../../model/migration.js';
import type { Verification } from '../../model/verification.js';
import { hasRunnerLines, isAllPassBaseline } from '../../project/baseline-text.js';
import type { Project } from '../../project/projects.js';
import { readBaseline } from '../../verify/read-baseline.js';
import { ResetCommand, testsToReset } from '../../verify/rebaseline.js';
import type { PlannedChange } from '../../write/destination.js';
import { DEFAULT_TARGET_BUILD, type RunOptions } from '../options.js';
import { replaceBaselines } from './replace.js';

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

export type BaselineOptions = Pick<RunOptions, 'project' | 'targetBuild' | 'runnerArgs'>;

const WARNINGS = {
  'baseline-differs':
    'This copy of the baseline records other failures or console output, so it was kept. The migrated test fails ' +
    'against it until it is regenerated on its own platform or with its own flags.',
  'baseline-elsewhere':
    'This baseline is for other platforms or flags, so the printed command leaves it as it is. Regenerate it there.',
  'baseline-unconfirmed':
    "It has the page's text as Chromium lays it out. Around controls, frames, headings, line breaks and console " +
    "messages WebKit's may differ, so have its runner confirm or rewrite it.",
  'results-not-shown':
    "The results did not show in the page's text. Regenerate the baseline, and see that it has a PASS line for each " +
    'subtest: without them it checks nothing.',
  'not-listed':
    'The old page never ended, so it is not listed for --reset-results: whatever the new page prints would become ' +
    'its baseline. Run the tool again where the old page ends, or run the new page and judge it yourself.',
};

function warning(code: keyof typeof WARNINGS, file?: string): Warning {
  return { code, file, message: WARNINGS[code] };
}

/** Decides what becomes of the `-expected.txt` files of one tree's migrated pages. */
export class Baselines {
  readonly search: BaselineSearch;
  private readonly listings = new Listings();
  private readonly project: Project;
  private readonly command: ResetCommand;
  private stripsSpaces: boolean | undefined;

  constructor(
    private readonly root: string,
    options: BaselineOptions = {},
  ) {
    this.search = new BaselineSearch(root, options);
    this.project = projectOf(root, options.project);
    this.command = new ResetCommand(root, { ...options, targetBuild: options.targetBuild ?? DEFAULT_TARGET_BUILD });
  }

  /** A page with `needsBaseline` is refused wherever its plan has a command. */
  planFor({ path: page, verification, migration }: Migrated): BaselinePlan {
    const condition = migration?.needsBaseline?.code;
    if (verification?.status !== 'verified') return this.planUnverified(page, verification, condition !== undefined);
    if (condition === 'pixel-test' && verification.checksPixels !== false) return this.keepAll(page);

    const passes = verification.after?.verdict === 'pass';
    const after = this.newBaselineOf(verification);
    const passNeedsOne = this.project.passNeedsBaseline || (condition !== undefined && condition !== 'pixel-test');
    if (!after && (!passes || passNeedsOne)) {
      const areHidden = passes && verification.transcript?.webkitText === '';
      return this.keepAll(page, ...(areHidden ? [warning('results-not-shown')] : []));
    }
    const changes = replaceBaselines({ page, after, passes }, this.search, this.project);
    const twin = changes.length > 0 ? this.twinOf(page) : undefined;
    if (twin) {
      const message = `Kept as it is, because it is also the baseline of ${twin}. Give one of the two another name.`;
      return this.keepAll(page, { code: 'baseline-shared', file: baselineOf(page), message });
    }
    return this.planReplaced(page, changes, this.isUnconfirmed(page, verification));
  }

  private planUnverified(page: string, verification: Verification | undefined, needsOne: boolean): BaselinePlan {
    const { tests, files } = this.search.of(page);
    if (files.length === 0 && !needsOne && !this.project.passNeedsBaseline) return { changes: [], warnings: [] };
    if (verification?.doubt === 'never-ends' && !needsOne)
      return { ...this.keepAll(page, warning('not-listed')), rebaseline: undefined };
    // After --noverify, a run that verifies is still to come, and takes care of these.
    const unreached = verification ? files.filter((file) => !tests.some(({ baseline }) => baseline === file)) : [];
    return this.keepAll(page, ...unreached.map((file) => warning('baseline-elsewhere', file.path)));
  }

  private planReplaced(page: string, changes: PlannedChange[], isUnconfirmed: boolean): BaselinePlan {
    const kept = changes.filter(({ action }) => action === 'keep').map((change) => change.path);
    const { tests } = this.search.of(page);
    const keptHere = kept.filter((file) => tests.some(({ baseline }) => baseline?.path === file));
    const warnings = kept.filter((file) => !keptHere.includes(file)).map((file) => warning('baseline-differs', file));
    if (isUnconfirmed) warnings.push(warning('baseline-unconfirmed', tests[0].baseline?.path ?? baselineOf(page)));
    const needsReset = isUnconfirmed || keptHere.length > 0;
    return { changes, warnings, rebaseline: needsReset ? this.command.forTests(testsToReset(tests, kept)) : undefined };
  }

  private keepAll(page: string, ...warnings: Warning[]): BaselinePlan {
    const { tests, files } = this.search.of(page);
    const kept = files.map((file) => file.path);
    return {
      changes: kept.map((file) => ({ action: 'keep', path: file })),
      warnings,
      rebaseline: this.command.forTests(testsToReset(tests, kept)),
    };
  }

  private newBaselineOf({ baseline, transcript, after }: Verification): Uint8Array | undefined {
    if (!this.project.passNeedsBaseline)
      return baseline && !isAllPassBaseline(Buffer.from(baseline).toString()) ? baseline : undefined;
    if (baseline || after?.verdict !== 'pass' || !transcript?.webkitText) return baseline;
    const text = [...(transcript.runnerLines ?? []), transcript.webkitText].join('\n');
    this.stripsSpaces ??= stripsTrailingSpaces(this.root);
    return Buffer.from(this.stripsSpaces ? text.replace(/(?<! ) +(?=\n)/g, '') : text);
  }

  /** A browser does not dump console messages, and WebKit's baseline has those that the new page still logs. */
  private isUnconfirmed(page: string, { baseline, transcript }: Verification): boolean {
    if (baseline || !transcript) return false;
    const mayLackLines = !transcript.runnerLines && hasRunnerLines(readBaseline(page, this.search) ?? '', 'webkit');
    return mayLackLines || transcript.dependsOnEngine === true;
  }

  /** Another test that differs only in its extension has the same baseline. */
  private twinOf(page: string): string | undefined {
    return this.listings
      .namesakesOf(page)
      .find((file) => isTestFile(file) && file.toLowerCase() !== page.toLowerCase());
  }
}
