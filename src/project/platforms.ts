import os from 'node:os';
import { parseArgs } from 'node:util';
import type { ProjectName } from '../model/project.js';

/** The machine that runs the tests, as `node:os` describes it. */
export interface Host {
  platform: string;
  release: string;
  arch: string;
}

/** What a runner's arguments and its machine select. */
export interface Configuration {
  /** The system as VirtualTestSuites names it, in lower case. */
  system: string;
  /** The name of a folder of `flag-specific/`. */
  flag?: string;
  /** Names of folders of `platform/`, in the order in which the runner searches them for a baseline. */
  platforms: string[];
}

const FIRST_BUILD_OF_WINDOWS_11 = 22000;
/** WebKit names its folders after these, from macOS 11 on. */
const MAC_NAMES = ['bigsur', 'monterey', 'ventura', 'sonoma', 'sequoia', 'tahoe'];
const DARWIN_OF_MACOS_11 = 20;
const WEBKIT_PORT_FLAGS = ['gtk', 'wpe', 'wincairo', 'ios-simulator', 'iphone-simulator', 'ipad-simulator'];

/** `folders` are the names in the tree's `platform/`. */
export function configurationOf(
  project: ProjectName,
  runnerArgs: string[],
  folders: string[],
  host: Host = { platform: os.platform(), release: os.release(), arch: os.arch() },
): Configuration {
  const options = { platform: { type: 'string' }, 'flag-specific': { type: 'string' } } as const;
  const given: Record<string, unknown> = parseArgs({ args: runnerArgs, options, strict: false }).values;
  const [named, flag] = [given.platform, given['flag-specific']].map((value) =>
    typeof value === 'string' ? value : undefined,
  );
  if (project === 'webkit') {
    const port = named ?? WEBKIT_PORT_FLAGS.find((name) => given[name]) ?? webkitPortOf(host);
    const api = given['1'] || given['dump-render-tree'] ? 'wk1' : 'wk2';
    return { system: systemOf(port), platforms: webkitSearchPath(port, api, host) };
  }
  const platform = named ?? chromiumPlatformOf(host);
  return { system: systemOf(platform), flag, platforms: chromiumSearchPath(platform, folders) };
}

function systemOf(platform: string): string {
  return /^[a-z]*/.exec(platform)![0];
}

function chromiumPlatformOf({ platform, release, arch }: Host): string {
  const [major = 0, , build = 0] = release.split('.').map(Number);
  const suffix = arch === 'arm64' ? '-arm64' : '';
  // Darwin 24 is macOS 15, and Darwin 25 is macOS 26.
  if (platform === 'darwin') return `mac-mac${major < 25 ? major - 9 : major + 1}${suffix}`;
  if (platform === 'win32') return build < FIRST_BUILD_OF_WINDOWS_11 ? 'win10' : `win11${suffix}`;
  return 'linux';
}

/** Linux falls back on Windows, and each version of a system on the later ones: `mac-mac13`, `mac-mac14`, `mac`. */
export function chromiumSearchPath(platform: string, folders: string[]): string[] {
  const system = systemOf(platform);
  const versionOf = (folder: string): number => Number(/^mac-mac(\d+)/.exec(folder)?.[1]);
  const laterMacs = folders
    .filter((folder) => /^mac-mac\d+$/.test(folder) && versionOf(folder) >= versionOf(platform))
    .sort((a, b) => versionOf(a) - versionOf(b));
  // --platform has longer names than the folders do, such as win-win10.20h2.
  const folder = platform.replace(/^win-/, '').replace(/^win10\..*/, 'win10');
  return [...new Set([folder, ...laterMacs, system, ...(system === 'linux' ? ['win'] : [])])];
}

function webkitPortOf({ platform }: Host): string {
  return { darwin: 'mac', win32: 'win' }[platform] ?? 'gtk';
}

function webkitSearchPath(port: string, api: 'wk1' | 'wk2', host: Host): string[] {
  const system = systemOf(port);
  if (system === 'gtk' || system === 'wpe') return [system, 'glib', 'wk2'];
  const variants = /^(ios|iphone|ipad)$/.test(system)
    ? [port, ...(system === 'ios' ? [] : [system]), 'ios-simulator', 'ios']
    : [...(system === 'mac' ? macVersionsFrom(port, host) : [port]), system];
  return [...new Set(variants.flatMap((name) => [`${name}-${api}`, name])), ...(api === 'wk2' ? [api] : [])];
}

function macVersionsFrom(port: string, { platform, release }: Host): string[] {
  const named = MAC_NAMES.findIndex((name) => port.includes(name));
  const own = platform === 'darwin' ? parseInt(release) - DARWIN_OF_MACOS_11 : MAC_NAMES.length;
  return MAC_NAMES.slice(Math.max(0, named < 0 ? own : named)).map((name) => `mac-${name}`);
}
