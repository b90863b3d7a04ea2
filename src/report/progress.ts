import type { Progress } from '../model/result.js';
import { formatDuration } from './wording.js';

export interface ProgressDisplay {
  update(progress: Progress): void;
  finish(): void;
}

const LABELS: Record<Progress['phase'], string> = { migrate: 'Migrating', verify: 'Verifying', write: 'Writing' };
const TERMINAL_PACE = { firstMs: 1000, everyMs: 100 };
const LOG_PACE = { firstMs: 5000, everyMs: 10_000 };
const WIDEST_BAR = 30;
const NARROWEST_BAR = 8;
const ERASE_LINE = '\r\x1b[K';

/** Stays silent for a short run. It draws only from `update`, so no timer keeps the process alive. */
export function createProgress(stream: NodeJS.WriteStream): ProgressDisplay {
  const redraws = stream.isTTY && process.env.TERM !== 'dumb';
  const pace = redraws ? TERMINAL_PACE : LOG_PACE;
  let nextDrawAt = Date.now() + pace.firstMs;
  let start: (Progress & { at: number }) | undefined;
  let lastDone = 0;
  let barIsShown = false;

  return {
    update(progress) {
      const now = Date.now();
      // Phases differ in speed, and a phase starts over when pages are tried again.
      if (start?.phase !== progress.phase || progress.done < lastDone) start = { ...progress, at: now };
      lastDone = progress.done;
      if (now < nextDrawAt || progress.total === 0) return;
      nextDrawAt = now + pace.everyMs;

      const measured = progress.done - start.done;
      const msLeft = measured > 0 ? ((now - start.at) / measured) * (progress.total - progress.done) : 0;
      const timeLeft = msLeft > 0 ? `, ${formatDuration(Math.ceil(msLeft / 1000) * 1000)} left` : '';
      const status = `${progress.done}/${progress.total}${timeLeft}`;
      stream.write(
        redraws
          ? ERASE_LINE + barLine(progress, status, stream.columns || 80)
          : `${LABELS[progress.phase]} ${status}\n`,
      );
      barIsShown = redraws;
    },
    finish() {
      if (barIsShown) stream.write(ERASE_LINE);
      barIsShown = false;
    },
  };
}

// A line that wraps cannot be erased, so it ends before the last column.
function barLine({ phase, done, total }: Progress, status: string, columns: number): string {
  const plain = `${LABELS[phase]} ${status}`;
  const width = Math.min(WIDEST_BAR, columns - plain.length - 2);
  if (width < NARROWEST_BAR) return plain.slice(0, columns - 1);
  const filled = Math.floor(Math.min(done / total, 1) * width);
  return `${LABELS[phase]} ${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${status}`;
}
