import { fileRefusal } from '../model/errors.js';
import type { Refusal } from '../model/migration.js';
import type { PageFile } from './page-file.js';

/** The baselines with which a runner compares a page's pixels: an image, or a reference page. */
export const PIXEL_BASELINE_SUFFIXES = [
  '-expected.png',
  ...['html', 'htm', 'svg', 'xht', 'xhtml', 'xml'].flatMap((type) => [
    `-expected.${type}`,
    `-expected-mismatch.${type}`,
  ]),
];

const PIXELS_WOULD_CHANGE = 'testharnessreport.js changes what is painted, so that check would be lost.';

const ASKS_FOR_PIXELS =
  /\b(?:enablePixelTesting(?:["']\])?\s*=(?!=|\s*(?:false|0)\b)|dumpAsTextWithPixelResults\s*\(|dumpAsText\s*\(\s*(?:true|1)\b)/;

/** The refusal for a file whose code asks the runner to compare pixels as well as text. */
export function pixelRefusal(file: PageFile): Refusal | undefined {
  const request = file.find(ASKS_FOR_PIXELS);
  const message = `This has the page's pixels checked too. ${PIXELS_WOULD_CHANGE}`;
  return request && { code: 'pixel-test', message, ...file.locate(request.index) };
}

/** The refusal for a page that has a pixel baseline of this name. */
export function pixelBaselineRefusal(page: string, baseline: string): Refusal {
  return fileRefusal('pixel-test', page, `The page's pixels are compared with ${baseline}. ${PIXELS_WOULD_CHANGE}`);
}
