import { unescape } from 'node:querystring';
import { MARKER, parseEvents, type ProbeEvent } from './probes/events.js';

const PROBE_LINE = new RegExp(`^CONSOLE [A-Z]+: (?:line \\d+: )?${MARKER}(\\S*)\\r?\\n`, 'gm');

/** Splits what a test shell printed into the probes' events, and the bytes that it would print without probes. */
export function separateProbes(output: Buffer): { events: ProbeEvent[]; rest: Buffer } {
  const events: ProbeEvent[] = [];
  const rest = output.toString('latin1').replace(PROBE_LINE, (_line, encoded: string) => {
    // Unlike decodeURIComponent, this cannot throw on a message that was cut off.
    events.push(...parseEvents(unescape(encoded)));
    return '';
  });
  return { events, rest: Buffer.from(rest, 'latin1') };
}

export function uncaughtErrorsIn(text: string): string[] {
  return text.match(/(?<=^CONSOLE ERROR: (?:line \d+: )?)Uncaught .*/gm) ?? [];
}
