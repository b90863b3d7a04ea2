import { migrateSource } from '../../src/index.js';
import type { Program } from './browser-programs.js';
import { filesAfter, runNew, runOld, type Files } from './sandbox.js';

type OldRun = Awaited<ReturnType<typeof runOld>>;

/** What the old page demands of the new one. */
export interface Rule {
  hasBaseline: boolean;
  /** The verdict that the new page must have where the old one runs as `now`. Undefined where the rule is silent. */
  demands: (now: OldRun, recorded: OldRun) => 'pass' | 'fail' | undefined;
}

// A blank line that comes or goes is outside the promise.
const linesOf = ({ text }: OldRun) => text.replace(/^\s*\n/gm, '');
// The real runners print an uncaught error, which the text of the page leaves out.
const isSame = (now: OldRun, recorded: OldRun) =>
  !now.hangs && !now.threw && !now.rejected && now.text === recorded.text && now.lateText === recorded.lateText;

export const RULES = {
  'the new page fails where the old text changes': {
    hasBaseline: true,
    demands: (now, recorded) => (now.hangs || linesOf(now) !== linesOf(recorded) ? 'fail' : undefined),
  },
  'the new page passes where the old text stays': {
    hasBaseline: true,
    // The new page may also see a change that came just too late for the dump.
    demands: (now, recorded) => (isSame(now, recorded) ? 'pass' : undefined),
  },
  'with no baseline, the new page fails where the old one prints FAIL or hangs': {
    hasBaseline: false,
    demands: (now) => (now.fails ? 'fail' : undefined),
  },
} satisfies Record<string, Rule>;

export type Judgement =
  /** The recorded run fails or is racy, so it is no specification. */
  | { status: 'unusable' }
  | { status: 'declined'; code: string }
  | { status: 'kept'; settings: number }
  | { status: 'broken'; story: string };

const section = (title: string, text: string) => `──── ${title}\n${text.trimEnd()}\n`;
const listing = (label: string, files: Files) =>
  Object.entries(files).map(([name, text]) => section(`${label} ${name}`, text));
const members = (setting: object) =>
  Object.entries(setting)
    .map(([name, behaviour]) => `browser.${name}: ${JSON.stringify(behaviour)}`)
    .join('\n') || '(none)';

/** Records the baseline, migrates, and holds the new page to the rule under every setting. */
export async function judge(program: Program, rule: Rule, migrate = migrateSource): Promise<Judgement> {
  const { files, recorded, changes, caution, runner } = program;
  const baseline = await runOld(files, { ...runner, setting: recorded });
  if (baseline.fails || baseline.isRacy) return { status: 'unusable' };
  const given = rule.hasBaseline ? { ...files, 'test-expected.txt': baseline.text } : files;
  const migration = migrate(files['test.html'], { files: given, caution });
  if (migration.status !== 'migrated')
    return { status: 'declined', code: migration.status === 'declined' ? migration.refusal.code : migration.reason };

  const migrated = filesAfter(files, migration);
  let settings = 0;
  for (const change of [{}, ...changes]) {
    const conditions = { ...runner, setting: { ...recorded, ...change } };
    const old = await runOld(files, conditions);
    // What happens once a callback has ended the test, and then runs again, is outside the promise.
    const demanded = !old.isRacy && !old.endsTwice && rule.demands(old, baseline);
    if (!demanded) continue;
    settings++;
    const { failures } = await runNew(migrated, conditions);
    if (demanded === (failures.length > 0 ? 'fail' : 'pass')) continue;
    const story = [
      `The new page must ${demanded}, and does not. ${JSON.stringify({ caution, ...runner })}\n`,
      ...listing('Old', files),
      section(
        rule.hasBaseline ? 'Baseline' : 'Text under the recorded setting, not given to the migration',
        baseline.text,
      ),
      ...listing('New', migrated),
      section('Recorded setting', members(recorded)),
      section('Changed in the second setting', members(change)),
      section(`Old text under the second setting${old.hangs ? ', where it hangs' : ''}`, old.text),
      section('New page under the second setting', failures.join('\n') || 'It passes.'),
    ];
    return { status: 'broken', story: story.join('') };
  }
  return { status: 'kept', settings };
}
