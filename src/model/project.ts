export type ProjectName = 'chromium' | 'webkit';

/** A line of one of the tree's expectation files that covers a page. */
export interface Expectation {
  /** Absolute path. */
  file: string;
  line: number;
  /** The line, without its comment. */
  text: string;
  /** The platforms and configurations that the line itself names, such as `Linux` or `Debug`. */
  tags: string[];
  /** Such as `Failure`, `Slow` or `Skip`. */
  results: string[];
  /** Why the line needs a look now that the page is migrated. Left out where it holds as it is. */
  advice?: string;
}
