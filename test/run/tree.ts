import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A temporary folder with these files, removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'wtt-')));
  onTestFinished(() => fs.rmSync(root, { recursive: true, force: true }));
  const at = (name: string) => path.join(root, name);
  const write = (name: string, content: string | Uint8Array) => {
    fs.mkdirSync(path.dirname(at(name)), { recursive: true });
    fs.writeFileSync(at(name), content);
  };
  const read = (name: string) => fs.readFileSync(at(name), 'utf8');
  const nameOf = (file: string) => path.relative(root, file).replaceAll(path.sep, '/');
  const snapshot = (folder = '.') => {
    const entries = fs
      .readdirSync(at(folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile());
    const names = entries.map((entry) =>
      path.relative(at(folder), path.join(entry.parentPath, entry.name)).replaceAll(path.sep, '/'),
    );
    return Object.fromEntries(names.sort().map((name) => [name, read(path.join(folder, name))]));
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return { root, at, write, read, nameOf, snapshot, has: (name: string) => fs.existsSync(at(name)) };
}

export type Tree = ReturnType<typeof folderWith>;

export function treeWith(files: Record<string, string | Uint8Array>) {
  return folderWith({ 'resources/testharness.js': '', ...files });
}
