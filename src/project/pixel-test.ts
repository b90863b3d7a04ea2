import { fileRefusal } from '../model/errors.js';
import { JS_TEST_NAME } from '../model/file-names.js';
import type { Refusal } from '../model/migration.js';
import { isScript, type PageFile } from './page-file.js';

export const IMAGE_SUFFIX = '-expected.png';
export const REFERENCE_SUFFIXES = ['html', 'htm', 'svg', 'xht', 'xhtml', 'xml'].flatMap((type) => [
  `-expected.${type}`,
  `-expected-mismatch.${type}`,
]);

const PIXELS_WOULD_CHANGE = 'testharnessreport.js changes what is painted, so that check would be lost.';

const SETS_FLAG = /\b(?:enablePixelTesting|pixelTestingOnly)(?:["']\])?\s*=(?!=|\s*(?:false|0)\b)/;
/** In WebKit, the argument of dumpAsText() asks for pixels. */
const ASKS_RUNNER = /\b(?:(?:dumpAs\w+WithPixelResults|dumpDragImage)\s*\(|dumpAsText\s*\((?!\s*(?:false|0)?\s*\)))/;
const HARNESS_TAG = new RegExp(String.raw`<(?:\w+:)?script\b[^<>]*${JS_TEST_NAME.source}[^<>]*>`, 'gi');

/** What the files of a page say about its pixels. */
export interface PixelEvidence {
  /** The page first, then its scripts and frames. */
  files: PageFile[];
  /** Where each of those is loaded. */
  needs: { path: string; by: PageFile; offset: number }[];
  /** The names of its reference page and its image baseline. */
  reference?: string;
  image?: string;
  hasTextBaseline: boolean;
}

export interface PixelCheck {
  refusal: Refusal;
  /** False where only a run can tell, as for `if (dumpsPixels) testRunner.dumpAsTextWithPixelResults()`. */
  isCertain: boolean;
}

/** Whether the runner compares the pixels of a js-test page, as far as its files show. */
export function findPixelCheck(evidence: PixelEvidence): PixelCheck | undefined {
  const { files, reference, image, hasTextBaseline } = evidence;
  const page = files[0]!;
  const early = files.map((file) => earlyFlagRefusal(file, evidence)).find(Boolean);
  const request = files.map((file) => refusalAt(file, ASKS_RUNNER)).find(Boolean);
  // An image beside a page that dumps text and asks for no pixels is a leftover.
  const compared = reference ?? (hasTextBaseline ? undefined : image);
  const refusal = early ?? request ?? (compared === undefined ? undefined : pixelBaselineRefusal(page.path, compared));
  if (!refusal) return undefined;
  // A later dumpAsText() turns the pixels off again.
  const isUndisputed = (): boolean => !!(request && image) || !files.some((file) => file.find(/\bdumpAsText\s*\(/));
  const isCertain = reference !== undefined || (early !== undefined && isUndisputed());
  return { refusal, isCertain: isCertain && harnessTagOf(page) !== undefined };
}

/** The refusal for a lone script that may ask for pixels. Nothing says whether it runs before js-test.js. */
export function pixelRefusal(file: PageFile): Refusal | undefined {
  return refusalAt(file, SETS_FLAG) ?? refusalAt(file, ASKS_RUNNER);
}

/** js-test.js reads its flags once, as it loads. One that is set after that asks for nothing. */
function earlyFlagRefusal(file: PageFile, { needs }: PixelEvidence): Refusal | undefined {
  const flag = file.find(SETS_FLAG);
  if (!flag) return undefined;
  let place: { by: PageFile; offset: number } | undefined = { by: file, offset: flag.index };
  while (place && isScript(place.by.path)) {
    const script: string = place.by.path;
    place = needs.find(({ path }) => path === script);
  }
  const tag = place && harnessTagOf(place.by);
  const isLate = place && tag && tag.index < place.offset && !/\s(?:async|defer)\b/i.test(tag[0]);
  return isLate ? undefined : refusalAt(file, SETS_FLAG);
}

function harnessTagOf(document: PageFile): RegExpExecArray | undefined {
  return [...document.code.matchAll(HARNESS_TAG)].at(-1);
}

function refusalAt(file: PageFile, pattern: RegExp): Refusal | undefined {
  const request = file.find(pattern);
  const message = `This has the page's pixels checked too. ${PIXELS_WOULD_CHANGE}`;
  return request && { code: 'pixel-test', message, ...file.locate(request.index) };
}

/** The refusal for a page that has a pixel baseline of this name. */
function pixelBaselineRefusal(page: string, baseline: string): Refusal {
  return fileRefusal('pixel-test', page, `The page's pixels are compared with ${baseline}. ${PIXELS_WOULD_CHANGE}`);
}
