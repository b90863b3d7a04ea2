import path from 'node:path';

/** A file's name below a folder as URLs and test runners spell it, with `/`. */
export function nameBelow(folder: string, file: string, paths: path.PlatformPath = path): string {
  return paths.relative(folder, file).split(paths.sep).join('/');
}
