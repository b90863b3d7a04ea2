import path from 'node:path';
import { namesIn } from '../disk/listing.js';
import { baselineOf, isFile, nameBelow } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import { messageOf } from '../model/errors.js';
import type { PageRequest, Warning } from '../model/migration.js';
import type { VerifierOptions } from '../model/verification.js';
import { chromiumSearchPath, type Configuration, configurationOf } from '../project/platforms.js';
import { parseVirtualSuites, runsOf, type VirtualSuite } from '../project/virtual-suites.js';
import { BaselineCopies } from './baseline-copies.js';
import { projectOf } from './conventions.js';

export type SearchOptions = Pick<VerifierOptions, 'project' | 'runnerArgs'>;

/** A baseline, and the folders that it lies under. The one beside the page has none of them. */
export interface BaselineFile {
  path: string;
  flag?: string;
  platform?: string;
  suite?: string;
}

/** One name under which the runner runs a page. */
export interface Test {
  name: string;
  isVirtual: boolean;
  /** The baseline that the runner holds it to. */
  baseline?: BaselineFile;
}

export interface PageBaselines {
  /** The page's tests on this machine. The first is the one to verify, and is virtual only if all of them are. */
  tests: [Test, ...Test[]];
  /** Every text baseline of the page, for any platform. */
  files: BaselineFile[];
}

const MIRROR = /^(?:flag-specific\/(?<flag>[^/]+)\/|platform\/(?<platform>[^/]+)\/)?(?:virtual\/(?<suite>[^/]+)\/)?$/;

/** Finds baselines as the tree's own runner does. */
export class BaselineSearch {
  readonly copies: BaselineCopies;
  readonly warnings: Warning[] = [];
  private readonly platformFolders: string[];
  private readonly configuration: Configuration;
  private readonly suites: VirtualSuite[];

  constructor(
    private readonly root: string,
    { project, runnerArgs = [] }: SearchOptions = {},
  ) {
    this.copies = new BaselineCopies(root);
    this.platformFolders = namesIn(path.join(root, 'platform'));
    this.configuration = configurationOf(projectOf(root, project).name, runnerArgs, this.platformFolders);
    this.suites = this.readSuites();
  }

  /** `others` are more files to take for existing, such as those of an earlier commit. */
  of(page: string, others: Iterable<string> = []): PageBaselines {
    const name = nameBelow(this.root, page);
    const general = baselineOf(page);
    const paths = new Set([...(isFile(general) ? [general] : []), ...this.copies.of(page), ...others]);
    const files = [...paths].flatMap((file): BaselineFile[] => {
      if (file === general) return [{ path: file }];
      const [copy, ending] = [file, general].map((each) => nameBelow(this.root, each)) as [string, string];
      const mirror = copy.endsWith(ending) ? MIRROR.exec(copy.slice(0, -ending.length)) : undefined;
      return mirror ? [{ path: file, ...mirror.groups }] : [];
    });
    const plain = { name, isVirtual: false, baseline: this.firstOf(files, undefined) };
    const { isPlain, prefixes } = runsOf(name, this.suites, this.configuration.system);
    const [first = plain, ...rest] = [
      ...(isPlain ? [plain] : []),
      ...prefixes.map((prefix) => ({
        name: `virtual/${prefix}/${name}`,
        isVirtual: true,
        baseline: this.firstOf(files, prefix) ?? plain.baseline,
      })),
    ];
    return { tests: [first, ...rest], files };
  }

  /** The part of a migration's request that names the baselines. */
  requestFor(page: string, others?: Iterable<string>): Pick<PageRequest, 'baseline' | 'baselineCopies'> {
    const { tests, files } = this.of(page, others);
    const [{ baseline }] = tests;
    return {
      baseline: baseline?.path,
      baselineCopies: files.filter((file) => file !== baseline).map((file) => file.path),
    };
  }

  /** Whether Chromium's runner, on any machine and with the flags of `file`, would come to `other` if `file` were not there. */
  mayFallBack(file: BaselineFile, other: BaselineFile): boolean {
    if (other.flag && other.flag !== file.flag) return false;
    if (file.suite !== other.suite) return other.suite === undefined;
    if (other.flag) return false;
    if (!other.platform) return file.flag !== undefined || file.platform !== undefined;
    if (!file.platform) return file.flag !== undefined;
    return chromiumSearchPath(file.platform, this.platformFolders).includes(other.platform, 1);
  }

  private firstOf(files: BaselineFile[], suite: string | undefined): BaselineFile | undefined {
    const { flag, platforms } = this.configuration;
    const own = files.filter((file) => file.suite === suite);
    return (
      own.find((file) => flag && file.flag === flag) ??
      platforms.flatMap((platform) => own.filter((file) => file.platform === platform))[0] ??
      own.find((file) => !file.flag && !file.platform)
    );
  }

  private readSuites(): VirtualSuite[] {
    const file = path.join(this.root, 'VirtualTestSuites');
    try {
      return parseVirtualSuites(readForSearch(file).toString().trim() || '[]');
    } catch (error) {
      const message = `No virtual test was verified or listed, because this file cannot be read: ${messageOf(error)}`;
      this.warnings.push({ code: 'virtual-suites-unreadable', file, message });
      return [];
    }
  }
}
