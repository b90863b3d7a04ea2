import picocolors from 'picocolors';
import type { Colors } from 'picocolors/types.js';
import type { FileChange, RunResult } from '../model/result.js';
import { decode } from '../read/encoding.js';
import { uniqueChanges } from './changes.js';
import { hunkLines } from './hunks.js';
import { reportPath } from './paths.js';
import { printable } from './terminal-text.js';

export interface DiffOptions {
  color: boolean;
  /** A person reads the output, so it is decoded and made printable. Colour implies it. */
  terminal?: boolean;
}

const EMPTY = new Uint8Array();

/** A unified diff of the completed pages. Unless it is for a terminal, `git apply` reproduces every byte. */
export function formatDiff(result: RunResult, { color, terminal = false }: DiffOptions): Uint8Array {
  const colors = picocolors.createColors(color);
  const patches = uniqueChanges(result.pages)
    .filter((change) => change.action !== 'keep')
    .map((change) => {
      const name = reportPath(result.cwd, change.path);
      return color || terminal ? readablePatch(change, name, colors) : exactPatch(change, name);
    });
  return Buffer.concat(patches);
}

// Latin-1 maps each byte to one character and back, whatever the file's encoding is.
function exactPatch(change: FileChange, name: string): Buffer {
  const hunks = hunksOf(change, (bytes) => Buffer.from(bytes).toString('latin1'));
  return Buffer.from(joinLines([...headerLines(change, name, hunks), ...hunks]), 'latin1');
}

function readablePatch(change: FileChange, name: string, colors: Colors): Buffer {
  const hunks = hunksOf(change, (bytes) => decode(bytes).text);
  const paints: Record<string, (text: string) => string> = { '@': colors.cyan, '-': colors.red, '+': colors.green };
  const body = hunks.map((line) => {
    const text = line.replace(/\r$/, '').split('\t').map(printable).join('\t');
    return paints[line.charAt(0)]?.(text) ?? text;
  });
  return Buffer.from(joinLines([...headerLines(change, name, hunks).map((line) => colors.bold(line)), ...body]));
}

function hunksOf({ action, path, before, after }: FileChange, toText: (bytes: Uint8Array) => string): string[] {
  const oldBytes = action === 'create' ? EMPTY : before;
  const newBytes = action === 'delete' ? EMPTY : after;
  if (!oldBytes || !newBytes) throw new Error(`Cannot print a diff of ${path}: the run did not keep its contents.`);
  return hunkLines(toText(oldBytes), toText(newBytes));
}

// No `diff --git` line: with one, git reads paths from the repository's root and, in a subfolder,
// skips them without a word. Without one, it reads them from the current folder.
function headerLines({ action }: FileChange, name: string, hunks: string[]): string[] {
  const [oldName, newName] = [quote(`a/${name}`), quote(`b/${name}`)];
  if (hunks.length > 0) {
    return [`--- ${action === 'create' ? '/dev/null' : oldName}`, `+++ ${action === 'delete' ? '/dev/null' : newName}`];
  }
  if (action === 'modify') return [];
  // An empty file has no hunk, and only git's own header can stand without one.
  return [`diff --git ${oldName} ${newName}`, `${action === 'create' ? 'new' : 'deleted'} file mode 100644`, ''];
}

/** git's C-style quoting, which leaves a name in printable ASCII. */
function quote(name: string): string {
  const escaped = Buffer.from(name)
    .toString('latin1')
    .replace(/["\\]/g, '\\$&')
    .replace(/[^ -~]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return escaped === name && !name.includes(' ') ? name : `"${escaped}"`;
}

function joinLines(lines: string[]): string {
  return lines.map((line) => `${line}\n`).join('');
}
