import { Listings } from '../disk/listing.js';
import { nameBelow } from '../disk/paths.js';
import { findPixelCheck, IMAGE_SUFFIX, type PixelCheck, REFERENCE_SUFFIXES } from '../project/pixel-test.js';
import { PROJECTS } from '../project/projects.js';
import { BaselineCopies } from './baseline-copies.js';
import { PageNeeds } from './page-needs.js';

const HELPER_FOLDERS = Object.values(PROJECTS).flatMap((project) => project.helperFolders);

/** Finds the pixel tests among the js-test pages of one tree. */
export class PixelTests {
  private readonly pageNeeds: PageNeeds;
  private readonly listings = new Listings();

  constructor(
    private readonly root: string,
    private readonly copies = new BaselineCopies(root),
  ) {
    this.pageNeeds = new PageNeeds(root, HELPER_FOLDERS);
  }

  /** `overlay` has bytes to read in place of the files on disk. */
  checkOf(page: string, overlay?: ReadonlyMap<string, Uint8Array>): PixelCheck | undefined {
    const beside = ['-expected', '-expected-mismatch'].flatMap((suffix) => this.listings.namesakesOf(page, suffix));
    const nameOf = (...suffixes: string[]): string | undefined => {
      const file =
        beside.find((each) => suffixes.some((suffix) => each.endsWith(suffix))) ?? this.copies.of(page, suffixes)[0];
      return file && nameBelow(this.root, file);
    };
    return findPixelCheck({
      ...this.pageNeeds.of(page, overlay),
      reference: nameOf(...REFERENCE_SUFFIXES),
      image: nameOf(IMAGE_SUFFIX),
      hasTextBaseline: nameOf('-expected.txt') !== undefined,
    });
  }
}
