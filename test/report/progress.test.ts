import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { Progress } from '../../src/model/result.js';
import { createProgress } from '../../src/report/progress.js';

const ERASE = '\r\x1b[K';

beforeEach(() => {
  vi.useFakeTimers();
  vi.stubEnv('TERM', 'xterm');
});

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

/** Plays `[milliseconds later, pages done of 100, phase]` steps, and returns each write. */
function play(stream: Partial<NodeJS.WriteStream>, steps: [number, number, Progress['phase']?][]) {
  const writes: string[] = [];
  const progress = createProgress({ ...stream, write: (text: string) => writes.push(text) > 0 } as NodeJS.WriteStream);
  for (const [ms, done, phase = 'verify'] of steps) {
    vi.advanceTimersByTime(ms);
    progress.update({ phase, done, total: 100 });
  }
  progress.finish();
  return writes;
}

test('a short run prints nothing', () => {
  expect(
    play({ isTTY: true }, [
      [0, 0],
      [500, 100],
    ]),
  ).toEqual([]);
});

test('a terminal gets a bar with the time left, which is erased at the end', () => {
  expect(
    play({ isTTY: true, columns: 80 }, [
      [0, 0],
      [10_000, 10],
      [1, 11],
    ]),
  ).toEqual([`${ERASE}Verifying ███${'░'.repeat(27)} 10/100, 1 min 30 s left`, ERASE]);
});

test.each([20, 45])('the bar fits in %i columns', (columns) => {
  const [bar] = play({ isTTY: true, columns }, [
    [0, 0],
    [2000, 50],
  ]);
  expect(bar!.length - ERASE.length).toBeLessThan(columns);
});

test('a log gets a plain line now and then', () => {
  expect(
    play({}, [
      [0, 0],
      [2000, 10],
      [3000, 25],
      [5000, 50],
      [5000, 75],
    ]),
  ).toEqual(['Verifying 25/100, 15 s left\n', 'Verifying 75/100, 5 s left\n']);
});

test('each phase is estimated from its own speed', () => {
  expect(
    play({}, [
      [0, 0, 'migrate'],
      [4000, 100, 'migrate'],
      [0, 0],
      [2000, 50],
    ]),
  ).toEqual(['Verifying 50/100, 2 s left\n']);
});
