import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { baselineOf } from '../../disk/paths.js';
import type { BaselineSearch } from '../../find/baseline-search.js';
import { looksLikeJsTest } from '../../find/test-files.js';
import type { History } from '../../verify/git.js';
import { isHarness } from '../../verify/probes/instrument.js';
import { loadedFiles } from '../../verify/site/loaded-files.js';
import { readFrom, type Version } from '../../verify/site/version.js';
import type { Page } from '../proposal.js';

/** A migrated page, beside the js-test version that git has of it. */
export interface OldVersion {
  page: Page;
  revision: string;
  /** The page, its scripts and frames, and its baselines, as they were. */
  oldFiles: Map<string, Buffer>;
  /** The one that the runner held it to on this machine. */
  baseline?: Buffer;
  /** Every baseline that it had or has, for any platform. */
  baselinePaths: string[];
  /** The page, its scripts and frames, as they are. */
  files: Map<string, Buffer>;
}

/** Those of the pages, all of one root, that used js-test.js at `revision`. Without one, whenever they last did. */
export async function findOldVersions(
  pages: Page[],
  history: History,
  search: BaselineSearch,
  { revision, signal }: { revision?: string; signal?: AbortSignal },
): Promise<Map<Page, OldVersion>> {
  const found = new Map<Page, OldVersion>();
  const waiting = new Map(pages.map((page) => [page.path, page]));
  const lookAt = async (at: string, file: string): Promise<void> => {
    await setImmediate(undefined, { signal });
    const page = waiting.get(file);
    const bytes = page && history.read(at, file);
    if (!page || !bytes || !looksLikeJsTest(bytes)) return;
    found.set(page, versionAt(at, page, history, search));
    waiting.delete(file);
  };

  const first = revision ?? 'HEAD';
  for (const page of pages) if (history.changedSince(first).has(page.path)) await lookAt(first, page.path);
  if (revision || waiting.size === 0) return found;
  for await (const [commit, file] of history.commitsTouching('js-test', [...waiting.keys()], signal)) {
    await lookAt(`${commit}^`, file);
    if (waiting.size === 0) break;
  }
  return found;
}

function versionAt(revision: string, page: Page, history: History, search: BaselineSearch): OldVersion {
  const now: Version = { root: page.root, page: page.path, files: new Map() };
  const changed = history.changedSince(revision);
  // Both versions run on the harnesses that are on disk.
  const read = (file: string): Uint8Array | undefined =>
    (changed.has(file) && !isHarness(file) ? history.read(revision, file) : undefined) ?? readFrom(now, file);
  const oldFiles = withoutHarnesses(loadedFiles(now, read));
  const name = path.basename(baselineOf(page.path));
  const { tests, files } = search.of(
    page.path,
    [...changed].filter((file) => file.endsWith(name)),
  );
  const baselinePaths = files.map((file) => file.path);
  for (const file of baselinePaths) {
    const bytes = history.read(revision, file);
    if (bytes) oldFiles.set(file, bytes);
  }
  const baseline = oldFiles.get(tests[0].baseline?.path ?? '') ?? oldFiles.get(baselineOf(page.path));
  return { page, revision, oldFiles, baseline, baselinePaths, files: withoutHarnesses(loadedFiles(now)) };
}

export function withoutHarnesses(files: Map<string, Buffer>): Map<string, Buffer> {
  return new Map([...files].filter(([file]) => !isHarness(file)));
}
