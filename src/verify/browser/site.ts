import { readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { isInside } from '../../find/paths.js';
import { hookChannel } from '../probes/channels.js';
import { withCounter } from '../probes/counters.js';
import type { ProbeEvent } from '../probes/events.js';
import { REPORTER_SCRIPT } from '../probes/reporter.js';
import { canHoldScript, contentType } from './content-types.js';
import { packagedTestharness } from './packaged-harness.js';
import { urlLayout, type UrlLayout } from './url-layout.js';

export interface Resource {
  type: string;
  body: Uint8Array;
}

/** The tree as one run of one page sees it, and a record of what that run asked for. */
export class Site {
  /** Events from workers and frames that cannot reach the test's window. */
  readonly events: ProbeEvent[] = [];
  readonly sources = new Map<string, string>();
  /** The files that were looked for on disk, with the state in which each was found. */
  private readonly stamps = new Map<string, string>();
  private readonly layout: UrlLayout;
  private readonly realRoot: string;

  constructor(
    private readonly root: string,
    page: string,
    private readonly overlay: ReadonlyMap<string, Uint8Array> = new Map(),
  ) {
    this.layout = urlLayout(root, page);
    this.realRoot = realpathSync(root);
  }

  get pageUrl(): string {
    return this.layout.pageUrl;
  }

  /** Whether another run would be given the same files. */
  isUpToDate(): boolean {
    return [...this.stamps].every(([file, stamp]) => stampOf(file) === stamp);
  }

  fetch(url: URL): Resource | undefined {
    if (/\/js-test(-pre|-post[\w-]*)?\.js$/.test(url.pathname)) this.events.push(['legacy-harness']);
    for (const file of this.layout.filesFor(url)) {
      const bytes = this.overlay.get(file) ?? this.readFromTree(file) ?? this.standIn(file);
      if (bytes) return { type: contentType(file), body: this.prepare(file, bytes, url) };
    }
    return undefined;
  }

  private readFromTree(file: string): Uint8Array | undefined {
    this.stamps.set(file, stampOf(file));
    try {
      const real = realpathSync(file);
      return isInside(this.realRoot, real) && statSync(real).isFile() ? readFileSync(real) : undefined;
    } catch {
      return undefined;
    }
  }

  /** Only at the harness's proper place, so that a page with a wrong path still fails. */
  private standIn(file: string): Uint8Array | undefined {
    if (file === path.join(this.root, 'resources', 'testharness.js')) return packagedTestharness();
    return file === path.join(this.root, 'resources', 'testharnessreport.js') ? new Uint8Array() : undefined;
  }

  private prepare(file: string, bytes: Uint8Array, url: URL): Uint8Array {
    switch (path.basename(file)) {
      case 'js-test.js':
      case 'js-test-pre.js':
        return withCounter(bytes, 'js-test', hookChannel);
      case 'testharness.js':
        return withCounter(bytes, 'testharness', hookChannel);
      case 'testharnessreport.js':
        return Buffer.from(REPORTER_SCRIPT);
      default:
        // Without its NULs, UTF-16 is readable enough for a search.
        if (canHoldScript(file)) this.sources.set(url.href, new TextDecoder().decode(bytes).replaceAll('\0', ''));
        return bytes;
    }
  }
}

function stampOf(file: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(file);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}
