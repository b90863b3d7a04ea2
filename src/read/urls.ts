import nodePath, { type PlatformPath } from 'node:path';

/** Turns URLs in a test tree into files, and back. */
export class TreeUrls {
  constructor(
    readonly root: string,
    private readonly paths: PlatformPath = nodePath,
  ) {}

  /** Undefined for a URL that names no file, such as `data:` or another host's. */
  resolve(url: string, from: string): string | undefined {
    const local = url.trim().replace(/^https?:\/\/(127\.0\.0\.1|localhost)(:\d+)?(?=\/)/, '');
    if (/^([a-z][\w+.-]*:|\/\/)/i.test(local)) return undefined;
    const path = decodePath(local.replace(/[?#][^]*/, '')).replaceAll('\\', '/');
    if (path === '' || path.includes('\0')) return undefined;
    const { join, dirname } = this.paths;
    if (!path.startsWith('/')) return join(dirname(from), path);
    if (path.startsWith('/js-test-resources/')) return join(this.root, path.replace('js-test-', ''));
    return join(this.root, this.isServed(from) ? 'http/tests' : '', path);
  }

  contains(file: string): boolean {
    const relative = this.below(file);
    return !this.paths.isAbsolute(relative) && relative.split(this.paths.sep)[0] !== '..';
  }

  /** The URL by which `from` reaches a file of the tree's `resources/`, where it reached js-test.js by `oldUrl`. */
  resourceUrl(name: string, from: string, oldUrl: string): string {
    // The servers give out testharness.js under /resources/, and all else of that folder under another name.
    const isServed = this.isServed(from);
    const folder = isServed && !/^testharness(report)?\.js$/.test(name) ? 'js-test-resources' : 'resources';
    if (isServed || /^(\/|https?:)/.test(oldUrl)) return `/${folder}/${name}`;
    const { join, dirname, relative, sep } = this.paths;
    return relative(dirname(from), join(this.root, 'resources', name))
      .split(sep)
      .join('/');
  }

  private isServed(file: string): boolean {
    const [top, , folder] = this.below(file).split(this.paths.sep);
    return top === 'http' && folder !== 'local';
  }

  private below(file: string): string {
    const { root, paths } = this;
    const isPlain = file.startsWith(root + paths.sep) && !file.includes('..');
    return isPlain ? file.slice(root.length + 1) : paths.relative(root, file);
  }
}

/** The same URL with another last segment. */
export function withFileName(url: string, name: string): string {
  return url.replace(/[^/\\?#]*(?=[?#]|$)/, () => encodeURIComponent(name));
}

function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
