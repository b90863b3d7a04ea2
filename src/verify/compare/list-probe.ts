import type { RunnerName } from '../../model/verification.js';
import { CHANNELS } from '../probes/channels.js';
import type { Emit } from '../probes/events.js';
import { callInPage } from '../probes/serialize.js';

/** One call of `assert_array_equals`. Each list is its items as literals, each followed by a line feed. */
export type ListEvent = [kind: 'list', stack: string, outcome: 'pass' | 'fail', actual: string, expected: string];

/**
 * Goes after testharness.js, whose message for two lists that differ has only a few of their items. It reports both
 * lists whole, and lets the page go on, so that one run shows every list and any other failure.
 */
export function listProbe(runner: RunnerName): string {
  return callInPage(reportLists, runner === 'browser' || runner === 'shell' ? CHANNELS[runner] : CHANNELS.project);
}

function reportLists(emit: Emit): void {
  // Tests overwrite builtins, so these are taken now.
  const { stringify } = JSON;
  const { is } = Object;
  const OwnError = Error;
  const globals = globalThis as unknown as { assert_array_equals: (...args: unknown[]) => void };
  const assertion = globals.assert_array_equals;

  function spell(list: ArrayLike<unknown>): string {
    let text = '';
    for (let i = 0; i < list.length; i++) {
      const item = list[i];
      const isPlain = item === null || item === undefined || typeof item === 'number' || typeof item === 'boolean';
      if (typeof item === 'string') text += `${stringify(item)}\n`;
      else text += `${is(item, -0) ? '-0' : isPlain ? item : `<${typeof item}>`}\n`;
    }
    return text;
  }

  globals.assert_array_equals = (actual, expected, description) => {
    // What is no list at all fails as usual.
    if (typeof actual !== 'object' || actual === null || !('length' in actual))
      return assertion(actual, expected, description);
    let outcome: 'pass' | 'fail' = 'pass';
    try {
      assertion(actual, expected, description);
    } catch {
      outcome = 'fail';
    }
    (emit as unknown as (...event: ListEvent) => void)(
      'list',
      `${new OwnError().stack}`,
      outcome,
      spell(actual as ArrayLike<unknown>),
      spell(expected as ArrayLike<unknown>),
    );
  };
}
