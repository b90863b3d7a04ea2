import path from 'node:path';
import { readForSearch } from '../disk/read-file.js';
import { fileRefusal } from '../model/errors.js';
import type { MigratedPage, Refusal } from '../model/migration.js';
import { PageFile } from '../project/page-file.js';
import { TESTHARNESS_API } from '../project/testharness-api.js';
import { decode } from '../read/encoding.js';

/** The testharness.js of one tree, which may be older than what migration writes. */
export class TreeHarness {
  private readonly file: string;
  private readonly missing: string[];

  constructor(root: string) {
    this.file = path.join(root, 'resources', 'testharness.js');
    const words = new Set(codeOf(this.file, readForSearch(this.file)).match(/\w+/g));
    // A file that is absent, or only loads the harness from elsewhere, tells nothing.
    this.missing = words.has('assert_equals') ? TESTHARNESS_API.filter((name) => !words.has(name)) : [];
  }

  /** Such a page would fail with "assert_throws_js is not defined", and `--reset-results` would record that. */
  refusalOf({ edits, support }: MigratedPage): Refusal | undefined {
    const written = [...edits, ...(support ? [{ path: support.path, after: support.bytes }] : [])];
    const mentioned = this.missing.filter((name) =>
      written.some(({ after }) => Buffer.from(after.buffer, after.byteOffset, after.length).includes(name)),
    );
    if (mentioned.length === 0) return undefined;
    const code = written.map((file) => codeOf(file.path, file.after)).join('\n');
    const lacking = mentioned.filter(
      (name) => new RegExp(`\\b${name}\\b`).test(code) && !new RegExp(`\\bfunction\\s+${name}\\b`).test(code),
    );
    if (lacking.length === 0) return undefined;
    const message = `This testharness.js has no ${lacking.join(' or ')}, which the migrated page needs.`;
    return fileRefusal('old-testharness', this.file, message);
  }
}

function codeOf(file: string, bytes: Uint8Array): string {
  return new PageFile(file, decode(bytes).text).code;
}
