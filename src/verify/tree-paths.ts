import path from 'node:path';

export function isInside(folder: string, file: string, paths: path.PlatformPath = path): boolean {
  const relative = paths.relative(folder, file);
  return relative !== '' && relative.split(paths.sep)[0] !== '..' && !paths.isAbsolute(relative);
}

/** A file's name below a folder as URLs and test runners spell it, with `/`. */
export function nameBelow(folder: string, file: string, paths: path.PlatformPath = path): string {
  return paths.relative(folder, file).split(paths.sep).join('/');
}

export function baselinePath(page: string): string {
  const { dir, name } = path.parse(page);
  return path.join(dir, `${name}-expected.txt`);
}
