import fs from 'node:fs';
import path from 'node:path';

export interface Visitor {
  enters: (folder: string, name: string) => boolean;
  file: (file: string) => void;
  /** Links are handed over and never followed, so a loop cannot trap the walk. */
  link: (link: string) => void;
  unreadable: (folder: string, error: unknown) => void;
}

export function walk(folder: string, visitor: Visitor): void {
  let entries: fs.Dirent[];
  try {
    entries = fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    visitor.unreadable(folder, error);
    return;
  }
  const prefix = folder.endsWith(path.sep) ? folder : folder + path.sep;
  for (const entry of entries) {
    const child = prefix + entry.name;
    if (entry.isFile()) visitor.file(child);
    else if (entry.isSymbolicLink()) visitor.link(child);
    else if (entry.isDirectory() && !entry.name.startsWith('.') && visitor.enters(child, entry.name))
      walk(child, visitor);
  }
}
