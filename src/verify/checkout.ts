import path from 'node:path';
import { isFile } from '../disk/paths.js';

/** What a Chromium build calls its shell on Linux, Windows and macOS. */
const BUILT_SHELLS = ['content_shell', 'content_shell.exe', 'Content Shell.app/Contents/MacOS/Content Shell'];

/** `root` is `src/third_party/blink/web_tests`. */
export function chromiumScript(root: string): string {
  return path.resolve(root, '..', 'tools', 'run_web_tests.py');
}

export function buildFolder(root: string, targetBuild: string): string {
  return path.resolve(root, '..', '..', '..', 'out', targetBuild);
}

export function builtShell(root: string, targetBuild: string): string | undefined {
  return BUILT_SHELLS.map((name) => path.join(buildFolder(root, targetBuild), name)).find(isFile);
}

/** `root` is `LayoutTests`. The folder of tools once had another name. */
export function webkitScript(root: string): string {
  const scriptIn = (tools: string): string => path.resolve(root, '..', tools, 'Scripts', 'run-webkit-tests');
  return isFile(scriptIn('WebKitTools')) ? scriptIn('WebKitTools') : scriptIn('Tools');
}

/** Without the last two, WebKit's runner builds on each call, and does not run a skipped test that a list names. */
export function webkitFlags(targetBuild: string): string[] {
  // It has two configurations in place of named builds. Without a flag, it takes the one that is set.
  const configuration = /^(debug|release)$/i.test(targetBuild) ? [`--${targetBuild.toLowerCase()}`] : [];
  return [...configuration, '--no-build', '--skipped=ignore'];
}
