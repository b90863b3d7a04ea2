import path from 'node:path';
import { isFile } from '../../disk/paths.js';
import { placesOnPath } from '../search-path.js';

// The headless shells come first because they load pages much faster.
const COMMANDS = [
  'chromium-headless-shell',
  'chrome-headless-shell',
  'google-chrome',
  'google-chrome-stable',
  'chrome',
  'chromium',
  'chromium-browser',
  'microsoft-edge',
  'microsoft-edge-stable',
  'msedge',
];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_APPS = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

/** Where a browser may be, best first. */
export function usualBrowserPaths(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const paths = platform === 'win32' ? path.win32 : path.posix;
  const onPath = placesOnPath(COMMANDS, platform, env);
  if (platform === 'darwin')
    return [...onPath, ...MAC_APPS.map((app) => `/Applications/${app}.app/Contents/MacOS/${app}`)];
  if (platform !== 'win32') return onPath;
  const homes = [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].filter((home) => home !== undefined);
  return [...onPath, ...WINDOWS_APPS.flatMap((app) => homes.map((home) => paths.join(home, app)))];
}

export function installedBrowsers(): string[] {
  return usualBrowserPaths(process.platform, process.env).filter(isFile);
}
