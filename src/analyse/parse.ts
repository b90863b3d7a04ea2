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

function failure(error: Error & { pos?: number }): Parsed {
  return {
    error: error.message.replace(/\.? \(\d+:\d+\)$/, ''),
    offset: error.pos ?? 0,
    tooDeep: error instanceof RangeError,
  };
}
