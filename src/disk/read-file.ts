import fs from 'node:fs';
import path from 'node:path';
import { FileError, messageOf, systemCodeOf } from '../model/errors.js';
import { isInside, realPathOf } from './paths.js';

/** Far above what migration accepts. It only keeps a stray disk image out of memory. */
const MAX_READ_BYTES = 64 * 1024 * 1024;

/** Where a symbolic link leads. Throws where that is nowhere. */
export function followLink(link: string): string {
  try {
    return fs.realpathSync.native(link);
  } catch (error) {
    const cause = systemCodeOf(error) === 'ELOOP' ? 'is part of a loop' : 'points to nothing';
    throw new FileError('broken-link', link, `The symbolic link ${cause}.`);
  }
}

const scratch = Buffer.allocUnsafe(256 * 1024);

/**
 * The bytes of an ordinary small file, in three system calls where the careful way takes five. They last until the
 * next call. Undefined for anything else: a link, a pipe, or a file that is missing, empty or large.
 */
export function peekAt(file: string): Buffer | undefined {
  const { O_RDONLY, O_NOFOLLOW, O_NONBLOCK } = fs.constants;
  // Windows cannot open without following links.
  if (O_NOFOLLOW === undefined) return undefined;
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    const length = fs.readSync(descriptor, scratch, 0, scratch.length, 0);
    return length > 0 && length < scratch.length ? scratch.subarray(0, length) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** Reads the regular files of one tree, each once, and follows no symbolic link out of it. */
export class TreeReader {
  private readonly realFolders = new Map<string, string>();
  private readonly contents = new Map<string, Buffer | undefined>();

  constructor(private readonly root: string) {}

  /** Undefined where there is no such file. Throws a `FileError` where there is one that must not or cannot be read. */
  read(file: string): Buffer | undefined {
    try {
      if (!this.contents.has(file)) this.contents.set(file, this.readExisting(file));
      return this.contents.get(file);
    } catch (error) {
      if (error instanceof FileError) throw error;
      if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'].includes(systemCodeOf(error) ?? ''))
        return undefined;
      throw new FileError('unreadable', file, `The file cannot be read: ${messageOf(error)}`);
    }
  }

  private readExisting(file: string): Buffer | undefined {
    const small = this.isInRoot(this.realFolder(path.dirname(file))) ? peekAt(file) : undefined;
    if (small) return Buffer.from(small);
    let stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats || stats.isDirectory()) return undefined;
    const folder = stats.isSymbolicLink() ? path.dirname(followLink(file)) : this.realFolder(path.dirname(file));
    if (!this.isInRoot(folder)) {
      throw new FileError('link-outside-root', file, `The path leads to ${folder}, outside the root ${this.root}.`);
    }
    if (stats.isSymbolicLink()) stats = fs.statSync(file);
    if (stats.size > MAX_READ_BYTES)
      throw new FileError('unreadable', file, `The file is too large to be a test (${stats.size} bytes).`);
    return stats.isFile() ? fs.readFileSync(file) : undefined;
  }

  private isInRoot(realFolder: string): boolean {
    const realRoot = this.realFolder(this.root);
    return realFolder === realRoot || isInside(realRoot, realFolder);
  }

  private realFolder(folder: string): string {
    let real = this.realFolders.get(folder);
    if (real === undefined) this.realFolders.set(folder, (real = realPathOf(folder)));
    return real;
  }
}

/** The bytes of a file that is only being searched: empty where it is unreadable, huge or not a regular file. */
export function readForSearch(file: string): Buffer {
  try {
    const stats = fs.statSync(file);
    if (stats.isFile() && stats.size <= MAX_READ_BYTES) return fs.readFileSync(file);
  } catch {
    // What this user cannot read, their test runner cannot load either.
  }
  return Buffer.alloc(0);
}
