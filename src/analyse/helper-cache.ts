import { isDeepStrictEqual } from 'node:util';
import type { SourceFile } from '../read/source-file.js';
import { parseSource, type Script, type ScriptSource } from './script.js';

const MAX_KEPT = 32;
const MAX_KEPT_LENGTH = 250_000;

/** Neighbouring pages load the same helpers, so the latest stay decoded, parsed and scanned. Most recent first. */
const kept: Script[] = [];

/** The file of a kept helper, where it still has these bytes. */
export function keptFile(path: string, bytes: Uint8Array, inheritedCharset?: string): SourceFile | undefined {
  return kept.find(
    ({ file }) =>
      file.path === path &&
      file.inheritedCharset === inheritedCharset &&
      (file.bytes === bytes || Buffer.compare(file.bytes, bytes) === 0),
  )?.file;
}

/** As `parseSource`, but pages that load a helper in the same way get the same object, which nothing may change. */
export function parseShared(source: ScriptSource, mustParse: RegExp): Script | undefined {
  // A frame may load the same file as its page, and each needs a tree of its own.
  if (!source.helper || source.subframe || source.code.text.length > MAX_KEPT_LENGTH)
    return parseSource(source, mustParse);
  const index = kept.findIndex(
    ({ file, loadedTwice, element }) =>
      file === source.file && loadedTwice === source.loadedTwice && isDeepStrictEqual(element, source.element),
  );
  const script = index < 0 ? parseSource(source, mustParse) : kept.splice(index, 1)[0];
  if (script) kept.unshift(script);
  if (kept.length > MAX_KEPT) kept.pop();
  return script;
}
