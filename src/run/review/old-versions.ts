import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { namesIn } from '../../disk/listing.js';
import { baselineOf, isFile, nameBelow } from '../../disk/paths.js';
import { projectOf } from '../../find/conventions.js';
import { looksLikeJsTest } from '../../find/test-files.js';
import { configurationOf } from '../../project/platforms.js';
import type { History } from '../../verify/git.js';
import { isHarness } from '../../verify/probes/instrument.js';
import { loadedFiles } from '../../verify/site/loaded-files.js';
import { readFrom, type Version } from '../../verify/site/version.js';
import type { RunOptions } from '../options.js';
import type { Page } from '../proposal.js';

/** A migrated page, beside the js-test version that git has of it. */
export interface OldVersion {
  page: Page;
  revision: string;
  /** The page, its scripts and frames, and its baselines, as they were. */
  oldFiles: Map<string, Buffer>;
  /** The one that the runner held it to on this machine. */
  baseline?: Buffer;
  /** The page, its scripts and frames, as they are. */
  files: Map<string, Buffer>;
}

/** Those of the pages, all of one root, that used js-test.js at `revision`. Without one, whenever they last did. */
export async function findOldVersions(
  pages: Page[],
  history: History,
  revision: string | undefined,
  { signal, project, runnerArgs = [] }: RunOptions,
): Promise<Map<Page, OldVersion>> {
  const found = new Map<Page, OldVersion>();
  const root = pages[0]?.root;
  if (!root) return found;
  const { platforms } = configurationOf(
    projectOf(root, project).name,
    runnerArgs,
    namesIn(path.join(root, 'platform')),
  );
  const waiting = new Map(pages.map((page) => [page.path, page]));
  const lookAt = async (at: string, file: string): Promise<void> => {
    await setImmediate(undefined, { signal });
    const page = waiting.get(file);
    const bytes = page && history.read(at, file);
    if (!page || !bytes || !looksLikeJsTest(bytes)) return;
    found.set(page, versionAt(at, page, history, platforms));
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

function versionAt(revision: string, page: Page, history: History, platforms: string[]): OldVersion {
  const now: Version = { root: page.root, page: page.path, files: new Map() };
  const changed = history.changedSince(revision);
  // Both versions run on the harnesses that are on disk.
  const read = (file: string): Uint8Array | undefined =>
    (changed.has(file) && !isHarness(file) ? history.read(revision, file) : undefined) ?? readFrom(now, file);
  const oldFiles = withoutHarnesses(loadedFiles(now, read));
  for (const baseline of baselinesOf(page, changed)) {
    const bytes = changed.has(baseline) || isFile(baseline) ? history.read(revision, baseline) : undefined;
    if (bytes) oldFiles.set(baseline, bytes);
  }
  const general = baselineOf(page.path);
  const copies = platforms.map((name) => path.join(page.root, 'platform', name, nameBelow(page.root, general)));
  const [baseline] = [...copies, general].flatMap((file) => oldFiles.get(file) ?? []);
  return { page, revision, oldFiles, baseline, files: withoutHarnesses(loadedFiles(now)) };
}

/** The baseline beside the page, and each copy of it among `files`, such as one under `platform/`. */
export function baselinesOf({ root, path: page }: Page, files: Iterable<string>): string[] {
  const general = baselineOf(page);
  const name = nameBelow(root, general);
  const isCopy = (file: string): boolean =>
    file.endsWith(general.slice(root.length)) &&
    /^(?:(?:platform|flag-specific|virtual)\/[^/]+\/)+$/.test(nameBelow(root, file).slice(0, -name.length));
  return [general, ...[...files].filter(isCopy)];
}

export function withoutHarnesses(files: Map<string, Buffer>): Map<string, Buffer> {
  return new Map([...files].filter(([file]) => !isHarness(file)));
}
