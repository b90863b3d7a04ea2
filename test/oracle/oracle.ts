import { migrateSource } from '../../src/index.js';
import { CAUTIONS } from '../../src/model/migration.js';
import type { Program } from './browser-programs.js';
import { heldPartOf } from './incidental.js';
import { filesAfter, runNew, runOld, type Files } from './sandbox.js';
import { defersSignal, type Setting } from './setting.js';

type OldRun = Awaited<ReturnType<typeof runOld>>;

/** What the old page demands of the new one. */
export interface Rule {
  hasBaseline: boolean;
  /** The verdict that the new page must have where the old one runs as `now`. Undefined where the rule is silent. */
  demands: (now: OldRun, recorded: OldRun, program: Program, change: Setting) => 'pass' | 'fail' | undefined;
}

// The real runners print an uncaught error, which the text of the page leaves out.
const isSame = (now: OldRun, recorded: OldRun) =>
  !now.hangs && !now.threw && !now.rejected && now.text === recorded.text && now.lateText === recorded.lateText;

export const RULES = {
  'the new page fails where a held line changes': {
    hasBaseline: true,
    demands: (now, recorded, { narration }) =>
      now.hangs || heldPartOf(now.text, narration) !== heldPartOf(recorded.text, narration) ? 'fail' : undefined,
  },
  'the new page passes where the old text stays': {
    hasBaseline: true,
    // The new page may also see a change that came just too late for the dump. And it checks a callback that its
    // own call sets off right after that call, so it may see that the callback now comes later.
    demands: (now, recorded, program, change) =>
      isSame(now, recorded) && !defersSignal(program.recorded, change) ? 'pass' : undefined,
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
  | { status: 'kept'; settings: number; wasRetried?: boolean }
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
  // The first plan guesses that `field.start()` fires its events at once. Verification sees a wrong guess, and tries the next.
  const next = CAUTIONS[CAUTIONS.indexOf(caution) + 1];
  if (next && (await runNew(migrated, { ...runner, setting: recorded })).failures.length > 0) {
    const retried = await judge({ ...program, caution: next }, rule, migrate);
    return retried.status === 'kept' ? { ...retried, wasRetried: true } : retried;
  }
  let settings = 0;
  for (const change of [{}, ...changes]) {
    const conditions = { ...runner, setting: { ...recorded, ...change } };
    const old = await runOld(files, conditions);
    // A second call of the callback that ends the test is incidental.
    const demanded = !old.isRacy && !old.endsTwice && rule.demands(old, baseline, program, change);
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
