import fs from 'node:fs';
import nodePath, { type PlatformPath } from 'node:path';

export const PAGE_EXTENSIONS = ['.html', '.htm', '.xhtml', '.xht', '.svg'];

export function isDocument(file: string): boolean {
  return PAGE_EXTENSIONS.includes(nodePath.extname(file).toLowerCase());
}

export function isFile(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).isFile();
}

export function isFolder(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).isDirectory();
}

export function withoutExtension(file: string): string {
  return file.slice(0, file.length - nodePath.extname(file).length);
}

export function baselineOf(page: string): string {
  return `${withoutExtension(page)}-expected.txt`;
}

/** Whether `file` is `folder` or lies below it. Both are absolute and normalised. */
export function isInside(folder: string, file: string, path: PlatformPath = nodePath): boolean {
  if (file.startsWith(folder + path.sep)) return true;
  const relative = path.relative(folder, file);
  return relative !== '..' && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** A file's name below a folder as URLs, journals and test runners spell it, with `/`. */
export function nameBelow(folder: string, file: string, path: PlatformPath = nodePath): string {
  return path.relative(folder, file).replaceAll(path.sep, '/');
}

/** `folder`, then each folder above it. */
export function ancestorsOf(folder: string, path: PlatformPath = nodePath): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent, path)];
}

/** `file` with its symbolic links resolved, as far as it exists. */
export function realPathOf(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = nodePath.dirname(file);
    return parent === file ? file : nodePath.join(realPathOf(parent), nodePath.basename(file));
  }
}

/** Orders by code unit, so that no locale changes the output. */
export function comparePaths(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}
