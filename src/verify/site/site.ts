import type { ProbeEvent } from '../probes/events.js';
import { instrument, isHarness, type Probes } from '../probes/instrument.js';
import { canHoldScript, contentType } from './content-types.js';
import { urlLayout, type UrlLayout } from './url-layout.js';
import { readFrom, type Version } from './version.js';

export interface Resource {
  type: string;
  body: Uint8Array;
}

/** One version of one page as a web server gives it out, and a record of what one run asked for. */
export class ServedTree {
  /** Events from workers and frames that cannot reach the test's window. */
  readonly events: ProbeEvent[] = [];
  /** The text of the documents and scripts that were served, harnesses aside. */
  readonly sources: string[] = [];
  private readonly layout: UrlLayout;

  constructor(
    private readonly version: Version,
    private readonly probes: Probes,
  ) {
    this.layout = urlLayout(version.root, version.page);
  }

  get pageUrl(): string {
    return this.layout.pageUrl;
  }

  fetch(url: URL): Resource | undefined {
    if (/\/js-test(-pre|-post[\w-]*)?\.js$/.test(url.pathname)) this.events.push(['legacy-harness']);
    for (const file of this.layout.filesFor(url)) {
      const bytes = readFrom(this.version, file);
      if (!bytes) continue;
      // Without its NULs, UTF-16 is readable enough for a search.
      if (canHoldScript(file) && !isHarness(file))
        this.sources.push(new TextDecoder().decode(bytes).replaceAll('\0', ''));
      return { type: contentType(file), body: instrument(file, bytes, this.probes) };
    }
    return undefined;
  }
}
