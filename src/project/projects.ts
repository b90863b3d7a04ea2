import fs from 'node:fs';
import path from 'node:path';
import type { ProjectName } from '../model/project.js';

/** What differs between the projects. Paths are below the tree's root, and a `*` is any one name. */
export interface Project {
  name: ProjectName;
  /** The usual name of the root. */
  rootName: string;
  /** Files that only this project has. */
  markers: string[];
  /** Whether a testharness.js page that passes has a baseline. */
  passNeedsBaseline: boolean;
  /** The folders that mirror the tree, to hold the baselines of one platform, flag or virtual suite. */
  baselineMirrors: string[];
  expectationFiles: string[];
  /** Whether an expectation covers a folder by its bare name. If not, it takes a `*`. */
  expectsBareFolders: boolean;
  /** Lists the folders whose scripts JavaScriptCore runs too. */
  jscList?: string;
}

export const PROJECTS: Record<ProjectName, Project> = {
  chromium: {
    name: 'chromium',
    rootName: 'web_tests',
    markers: ['../tools/run_web_tests.py', 'VirtualTestSuites', 'NeverFixTests'],
    passNeedsBaseline: false,
    baselineMirrors: [
      'platform/*',
      'flag-specific/*',
      'virtual/*',
      'platform/*/virtual/*',
      'flag-specific/*/virtual/*',
    ],
    expectationFiles: ['*Expectations', 'NeverFixTests', 'SlowTests', 'FlagExpectations/*'],
    expectsBareFolders: false,
  },
  webkit: {
    name: 'webkit',
    rootName: 'LayoutTests',
    markers: ['../Tools/Scripts/run-webkit-tests', '../WebKitTools/Scripts/run-webkit-tests', 'jsc-layout-tests.yaml'],
    passNeedsBaseline: true,
    baselineMirrors: ['platform/*'],
    expectationFiles: ['TestExpectations', 'platform/*/TestExpectations'],
    expectsBareFolders: true,
    jscList: 'jsc-layout-tests.yaml',
  },
};

/** Whose tree `root` is, unless the user `chose`. A tree that is neither project's is treated as Chromium's. */
export function projectOf(root: string, chosen?: ProjectName): Project {
  if (chosen) return PROJECTS[chosen];
  // Chromium comes first, because it once had WebKit's root name and runner too.
  const all = [PROJECTS.chromium, PROJECTS.webkit];
  return (
    all.find(({ markers }) => markers.some((marker) => fs.existsSync(path.join(root, marker)))) ??
    all.find(({ rootName }) => rootName === path.basename(root)) ??
    PROJECTS.chromium
  );
}
