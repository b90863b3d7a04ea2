import type { ProjectName } from '../model/project.js';

/** What differs between the projects. Paths are below the tree's root, and a `*` is any one name. */
export interface Project {
  name: ProjectName;
  /** The usual name of the root. */
  rootName: string;
  /** Files that only this project has. */
  markers: string[];
  /** The names of the folders that hold no tests, wherever they are. */
  helperFolders: string[];
  /** Whether a testharness.js page that passes has a baseline. */
  passNeedsBaseline: boolean;
  /** The folders that mirror the tree, to hold the baselines of one platform, flag or virtual suite. */
  baselineMirrors: string[];
  /** The expectation files that every run reads, and those of one platform, flag or build. */
  expectations: { general: string[]; specific: string[] };
  /** The folders whose scripts JavaScriptCore runs too: the file that lists them, and one that it always has. */
  jsc?: { list: string; folder: string };
}

const HELPER_FOLDERS = ['resources', 'support', 'script-tests', 'reference', 'reftest'];

export const PROJECTS: Record<ProjectName, Project> = {
  chromium: {
    name: 'chromium',
    rootName: 'web_tests',
    markers: ['../tools/run_web_tests.py', 'VirtualTestSuites', 'NeverFixTests', 'SlowTests'],
    helperFolders: HELPER_FOLDERS,
    passNeedsBaseline: false,
    baselineMirrors: [
      'platform/*',
      'flag-specific/*',
      'virtual/*',
      'platform/*/virtual/*',
      'flag-specific/*/virtual/*',
    ],
    expectations: {
      general: ['TestExpectations', 'StaleTestExpectations', 'NeverFixTests', 'SlowTests'],
      specific: ['*Expectations', 'FlagExpectations/*'],
    },
  },
  webkit: {
    name: 'webkit',
    rootName: 'LayoutTests',
    markers: ['../Tools/Scripts/run-webkit-tests', '../WebKitTools/Scripts/run-webkit-tests', 'jsc-layout-tests.yaml'],
    helperFolders: [...HELPER_FOLDERS, 'tools'],
    passNeedsBaseline: true,
    baselineMirrors: ['platform/*'],
    expectations: { general: ['TestExpectations'], specific: ['platform/*/TestExpectations'] },
    jsc: { list: 'jsc-layout-tests.yaml', folder: 'js/script-tests' },
  },
};
