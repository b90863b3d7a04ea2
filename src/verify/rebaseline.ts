import { existsSync } from 'node:fs';
import path from 'node:path';
import { nameBelow } from '../find/paths.js';
import { runnerScript } from './chromium/checkout.js';

/** The command, for a person to paste, with which the tree's own runner rewrites a page's baseline. */
export function rebaselineCommand(root: string, page: string, targetBuild: string): string {
  const name = nameBelow(root, page);
  // A name that starts with a dash would be read as a flag.
  const test = name.startsWith('-') ? ['--', name] : [name];
  return [...runnerWords(root, targetBuild), '--reset-results', ...test].map((word) => quoteForShell(word)).join(' ');
}

function runnerWords(root: string, targetBuild: string): string[] {
  if (existsSync(runnerScript(root))) return [runnerScript(root), '-t', targetBuild];
  const webkitRunner = ['Tools', 'WebKitTools']
    .map((tools) => path.resolve(root, '..', tools, 'Scripts', 'run-webkit-tests'))
    .find(existsSync);
  if (webkitRunner) return [webkitRunner];
  // Tests copied out of their checkout: the folder's name is the only hint at whose they are.
  return path.basename(root) === 'LayoutTests' ? ['run-webkit-tests'] : ['run_web_tests.py', '-t', targetBuild];
}

/** Quotes for a POSIX shell, or for PowerShell on Windows. Neither expands anything in single quotes. */
export function quoteForShell(word: string, platform: NodeJS.Platform = process.platform): string {
  if (platform === 'win32') return /^[\w./:\\-]+$/.test(word) ? word : `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
  return /^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
