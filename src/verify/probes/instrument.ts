import path from 'node:path';
import type { Channel } from './channels.js';
import { assertionCounter, checkCounter } from './counters.js';

/** How one runner listens to pages. */
export interface Probes {
  channel: Channel;
  /** What takes the place of the tree's testharnessreport.js. */
  reporter(own: Buffer): Buffer;
}

export const HARNESS_NAMES = ['js-test.js', 'js-test-pre.js', 'testharness.js', 'testharnessreport.js'];

export function isHarness(file: string): boolean {
  return HARNESS_NAMES.includes(path.basename(file));
}

/** A harness with its probe. Any other file stays as it is, so that every line and column is still the ledger's. */
export function instrument(file: string, bytes: Uint8Array, { channel, reporter }: Probes): Uint8Array {
  if (!isHarness(file)) return bytes;
  const name = path.basename(file);
  if (name === 'testharnessreport.js') return reporter(Buffer.from(bytes));
  const counter = name === 'testharness.js' ? assertionCounter : checkCounter;
  return Buffer.concat([bytes, Buffer.from(counter(channel))]);
}

/** A byte order mark is dropped, because it no longer starts the file. */
export function prepend(script: string, own: Buffer): Buffer {
  return Buffer.concat([Buffer.from(script), Buffer.from(own.toString().replace(/^\ufeff/, ''))]);
}
