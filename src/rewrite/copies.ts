import { basename } from 'node:path';
import type { SourceFile } from '../read/source-file.js';
import { withFileName, type TreeUrls } from '../read/urls.js';

const FILE_URL = /(?<=["'=])[\w./%+~@-]+\.\w+(?=[?#"'\s>\\])/g;

/** Points each URL of a shared helper at its migrated copy. A script's URLs are relative to its page or to itself. */
export function pointAtCopies(
  text: string,
  bases: SourceFile[],
  copies: ReadonlyMap<string, string>,
  urls: TreeUrls,
): string {
  return text.replace(FILE_URL, (url) => {
    const copy = bases.map((base) => copies.get(urls.resolve(url, base.path) ?? '')).find((path) => path !== undefined);
    return copy ? withFileName(url, basename(copy)) : url;
  });
}
