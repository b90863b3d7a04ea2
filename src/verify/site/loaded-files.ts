import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDocument } from '../../disk/paths.js';
import { urlsIn } from '../../find/url-mentions.js';
import { HARNESS_NAMES, isHarness } from '../probes/instrument.js';
import { httpRootOf, urlLayout } from './url-layout.js';
import { fileAt, readFrom, type Version } from './version.js';

/** A page that names more, such as an index of tests, does not load them all. */
const MOST_FILES = 200;

/**
 * The page, and the scripts and documents that it names or that those name, with their bytes.
 * It is a search of the text, so it misses a URL that is put together at run time.
 */
export function loadedFiles(version: Version, read = (file: string) => readFrom(version, file)): Map<string, Buffer> {
  const found = new Map<string, Buffer>();
  const wanted = new Set([version.page]);
  for (const file of wanted) {
    const bytes = found.size < MOST_FILES ? read(file) : undefined;
    if (!bytes) continue;
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    found.set(file, buffer);
    if (isHarness(file)) continue;
    // A script's URLs start from the page, unless it is a module or a worker.
    const bases = isDocument(file) ? [file] : [file, version.page];
    for (const { url } of urlsIn(buffer))
      for (const base of bases) filesFor(version, url, base).forEach((next) => wanted.add(next));
  }
  return found;
}

function filesFor(version: Version, url: string, base: string): string[] {
  const { root, page } = version;
  const isServed = httpRootOf(root, page) !== undefined;
  const baseUrl = isServed ? urlLayout(root, base).pageUrl : pathToFileURL(base).href;
  if (!URL.canParse(url, baseUrl)) return [];
  const resolved = new URL(url, baseUrl);
  if (isServed) return [...urlLayout(root, page).filesFor(resolved), path.resolve(path.dirname(base), url)];
  const file = resolved.protocol === 'file:' ? fileAt(version, resolved.href) : undefined;
  return file ? [file] : [];
}

/** The version's own files, and each harness that it may load: those among `loaded`, and those at the usual place. */
export function withHarnesses(version: Version, loaded = loadedFiles(version)): Map<string, Uint8Array> {
  const usual = HARNESS_NAMES.map((name) => path.join(version.root, 'resources', name));
  const files = new Map(version.files);
  for (const file of new Set([...usual, ...[...loaded.keys()].filter(isHarness)])) {
    const bytes = loaded.get(file) ?? readFrom(version, file);
    if (bytes) files.set(file, bytes);
  }
  return files;
}
