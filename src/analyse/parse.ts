import { parse } from '@babel/parser';
import type * as t from '@babel/types';

export type ScriptGoal = 'classic' | 'module' | 'handler';

export type Parsed =
  { program: t.Program; comments: t.Comment[] } | { error: string; offset: number; tooDeep: boolean };

// Browsers accept `f() = 1`, and throw only when it runs.
const RUNTIME_ERRORS = new Set(['InvalidLhs']);

export function parseScript(text: string, goal: ScriptGoal): Parsed {
  try {
    const file = parse(text, {
      sourceType: goal === 'module' ? 'module' : 'script',
      allowReturnOutsideFunction: goal === 'handler',
      errorRecovery: true,
      attachComment: false,
    });
    const error = file.errors?.find(
      ({ reasonCode, pos }) => !(RUNTIME_ERRORS.has(reasonCode) && /^[\w$.]+\(/.test(text.slice(pos))),
    );
    return error ? failure(error) : { program: file.program, comments: file.comments ?? [] };
  } catch (error) {
    return failure(error as Error);
  }
}

const MAX_KEPT_HELPERS = 16;
const MAX_KEPT_LENGTH = 100_000;
const keptHelpers = new Map<string, { text: string; parsed: Parsed }>();

/** Neighbouring pages load the same helpers, so the latest are parsed only once. No page changes their trees. */
export function parseHelper(path: string, text: string): Parsed {
  const kept = keptHelpers.get(path);
  const parsed = kept?.text === text ? kept.parsed : parseScript(text, 'classic');
  keptHelpers.delete(path);
  if (text.length <= MAX_KEPT_LENGTH) keptHelpers.set(path, { text, parsed });
  if (keptHelpers.size > MAX_KEPT_HELPERS) keptHelpers.delete(keptHelpers.keys().next().value!);
  return parsed;
}

function failure(error: Error & { pos?: number }): Parsed {
  return {
    error: error.message.replace(/\.? \(\d+:\d+\)$/, ''),
    offset: error.pos ?? 0,
    tooDeep: error instanceof RangeError,
  };
}
