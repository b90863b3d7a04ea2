import { isUtf8 } from 'node:buffer';
import nodePath from 'node:path';
import type { API, FileInfo } from 'jscodeshift';
import { isDocument } from '../src/disk/paths.js';
import { TreeReader } from '../src/disk/read-file.js';
import { BaselineSearch } from '../src/find/baseline-search.js';
import { findRoots } from '../src/find/root.js';
import { isTestFile } from '../src/find/test-files.js';
import { TreeHarness } from '../src/find/tree-harness.js';
import { migratePage } from '../src/migrate-page.js';
import { migrateScript } from '../src/migrate-script.js';
import { Declined } from '../src/model/declined.js';
import { FileError } from '../src/model/errors.js';
import { REFUSALS } from '../src/model/refusals.js';
import { PageFile } from '../src/project/page-file.js';
import { pixelRefusal } from '../src/project/pixel-test.js';
import { ProjectTree } from '../src/run/project-tree.js';

/** Runs all the rules on one page or one stand-alone test script, under the jscodeshift command. */
export default function transform({ path, source }: FileInfo, api: API): string | undefined {
  try {
    const isPage = isDocument(path) || isTestFile(path);
    return isPage ? migrateLonePage(nodePath.resolve(path), source, api) : migrateLoneScript(path, source);
  } catch (error) {
    if (!(error instanceof Declined || error instanceof FileError)) throw error;
    const { file, line, column, code, message } = error instanceof Declined ? error.refusal : error.toRefusal();
    const place = `${nodePath.resolve(file) === nodePath.resolve(path) ? '' : `${file}:`}${line}:${column}`;
    api.report(`${place} ${code}: ${message} ${REFUSALS[code]}`);
    return undefined;
  }
}

function migrateLoneScript(path: string, source: string): string | undefined {
  const migrated = migrateScript(path, source);
  const refusal = migrated !== undefined && pixelRefusal(new PageFile(path, source));
  if (refusal) throw new Declined(refusal);
  return migrated;
}

/** The page's helpers and baseline are read from the disk, but jscodeshift writes only the page, and only as UTF-8. */
function migrateLonePage(path: string, source: string, api: API): string | undefined {
  const [root = nodePath.dirname(path)] = findRoots([path]);
  const reader = new TreeReader(root);
  const bytes = Buffer.from(source);
  const read = (file: string): Uint8Array | undefined => (file === path ? bytes : reader.read(file));
  const baselines = new BaselineSearch(root).requestFor(path);
  const migration = migratePage({ path, root, read, ...baselines, inlinesSupport: true });
  if (migration.status === 'skipped') return undefined;
  const refusal = new ProjectTree(root).refusalOf(path, bytes);
  if (refusal) throw new Declined(refusal);
  if (migration.status === 'declined') throw new Declined(migration.refusal);
  const obstacle = migration.needsBaseline ?? new TreeHarness(root).refusalOf(migration);
  if (obstacle) throw new Declined(obstacle);

  const [page, helper] = migration.edits;
  const migrated = Buffer.from(page!.after);
  if (helper) {
    api.report(
      `${helper.path} has to change with this page, and jscodeshift cannot do that. Use web-test-transformer.`,
    );
    return undefined;
  }
  if ((source.includes('\ufffd') && !isUtf8(reader.read(path) ?? bytes)) || !isUtf8(migrated)) {
    api.report('jscodeshift has read this page as UTF-8, which it is not. Use web-test-transformer.');
    return undefined;
  }
  if (baselines.baseline) api.report(`${baselines.baseline} is now stale. Remove or regenerate it.`);
  return migrated.toString();
}
