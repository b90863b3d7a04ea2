import path from 'node:path';
import { pathsMatching } from '../disk/listing.js';
import { isFile, isInside, nameBelow, withoutExtension } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import { projectOf } from '../find/conventions.js';
import { type PageNeed, PageNeeds } from '../find/page-needs.js';
import { PixelTests } from '../find/pixel-tests.js';
import { fileRefusal } from '../model/errors.js';
import type { Refusal } from '../model/migration.js';
import type { ProjectName } from '../model/project.js';
import type { PageResult } from '../model/result.js';
import { Expectations } from '../project/expectations.js';
import { isScript } from '../project/page-file.js';
import type { Project } from '../project/projects.js';
import { hasLongTimeout, wptBlockersOf } from '../project/wpt-blockers.js';

/** What a tree's project has to say about its pages, beyond their own code. */
export class ProjectTree {
  readonly project: Project;
  private readonly pageNeeds: PageNeeds;
  private readonly jscFolders: string[];
  private expectations: Expectations | undefined;

  constructor(
    private readonly root: string,
    chosen?: ProjectName,
  ) {
    this.project = projectOf(root, chosen);
    this.pageNeeds = new PageNeeds(root, this.project.helperFolders);
    this.jscFolders = this.readJscFolders();
  }

  /**
   * Why a js-test page must stay as it is, however well it would migrate. `bytes` stands in for the file of a page that
   * is migrated outside a run. In a run, the thread that migrates a page has already looked for pixel tests.
   */
  refusalOf(page: string, bytes?: Uint8Array): Refusal | undefined {
    const overlay = bytes && new Map([[page, bytes]]);
    const jsc = this.jscFolders.length > 0 ? this.jscRefusal(page, this.pageNeeds.of(page, overlay).needs) : undefined;
    return jsc ?? (overlay && new PixelTests(this.root).checkOf(page, overlay)?.refusal);
  }

  /** `newBytes` has the migrated page and its helpers, under the paths that they will have. */
  notesOn(
    page: string,
    newBytes: ReadonlyMap<string, Uint8Array>,
  ): Pick<PageResult, 'expectations' | 'neverRun' | 'wptBlockers'> {
    const { files, needs } = this.pageNeeds.of(page, newBytes);
    const needed = needs.map((need) => need.path);
    this.expectations ??= this.readExpectations();
    return {
      ...this.expectations.of(nameBelow(this.root, page), () => files.slice(0, 1).some(hasLongTimeout)),
      wptBlockers: wptBlockersOf(page, this.root, files, needed),
    };
  }

  private jscRefusal(page: string, needs: PageNeed[]): Refusal | undefined {
    const messageOn = (script: string): string =>
      `JavaScriptCore runs ${nameBelow(this.root, script)} too, with no DOM and against its js-test baseline.`;
    const need = needs.find(({ path: file }) => isScript(file) && this.jscFolders.some((each) => isInside(each, file)));
    if (need) return { code: 'runs-in-jsc', message: messageOn(need.path), ...need.by.locate(need.offset) };
    // A script takes its baseline from the folder above, so a page of that name shares it without loading it.
    const namesake = this.jscFolders
      .filter((folder) => path.dirname(folder) === path.dirname(page))
      .map((folder) => path.join(folder, `${path.basename(withoutExtension(page))}.js`))
      .find(isFile);
    return namesake === undefined ? undefined : fileRefusal('runs-in-jsc', page, messageOn(namesake));
  }

  private readJscFolders(): string[] {
    const { jsc } = this.project;
    if (!jsc) return [];
    const list = readForSearch(path.join(this.root, jsc.list)).toString();
    const listed = [...list.matchAll(/^[ \t-]*path:[ \t]*["']?([^\s"'#]+)/gm)].map(([, folder = '']) => folder);
    return [jsc.folder, ...listed].map((folder) => path.resolve(this.root, folder));
  }

  private readExpectations(): Expectations {
    const find = (patterns: string[]): string[] => patterns.flatMap((pattern) => pathsMatching(this.root, pattern));
    const general = find(this.project.expectations.general);
    const files = [...new Set([...general, ...find(this.project.expectations.specific)])]
      // These two are prose, and a list of what to import.
      .filter((file) => !/^(README|W3CImport)/.test(path.basename(file)))
      .map((file) => ({ path: file, text: readForSearch(file).toString(), isGeneral: general.includes(file) }));
    return new Expectations(files);
  }
}
