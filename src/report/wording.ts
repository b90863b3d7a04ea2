import type { Refusal } from '../model/migration.js';
import { REFUSALS } from '../model/refusals.js';
import type { PageResult, RunResult } from '../model/result.js';

export const SKIP_REASONS: Record<NonNullable<PageResult['skipReason']>, string> = {
  'not-js-test': 'not a js-test page',
  'already-migrated': 'already migrated',
  generated: 'generated; name it to migrate it anyway',
  imported: 'imported from another project; name it to migrate it anyway',
  'git-ignored': 'ignored by git; name it to migrate it anyway',
  'not-migrated': 'still a js-test page',
  'no-pins': 'has no dump or list to update',
  'up-to-date': 'its pins are up to date',
};

const MODE_NOTES: Record<RunResult['mode'], string> = {
  'in-place': 'Files were rewritten in place.',
  'output-dir': 'Results went to the output folder; the input is untouched.',
  'dry-run': 'Dry run: nothing was written.',
};

export const INTERRUPTED_NOTE = 'Interrupted: these are the results so far. Run the same command again to finish.';

export const MEND_ADVICE = 'Kept because of --keep-failed: mend it, then run --recheck. Do not reset its baseline.';

export const SHELL_ADVICE =
  'A test shell can judge more pages. Get one with "apt-get install chromium-shell" on Debian, or build content_shell ' +
  'and pass --shell PATH.';

export function modeNote({ task, mode }: RunResult): string {
  return task === 'recheck' ? 'The pages were rechecked against git, and none was changed.' : MODE_NOTES[mode];
}

export function remedyOf({ code, remedy }: Refusal): string {
  return remedy ?? REFUSALS[code];
}

export function verifierNote({ runner, program }: RunResult): string | undefined {
  if (!runner) return undefined;
  const name = program ? `${[program.name, program.version].filter(Boolean).join(' ')}, by ` : '';
  return `Pages ran in ${name}the ${runner} runner.`;
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(ms: number): string {
  if (ms < 10_000) return `${Math.round(ms / 100) / 10} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
