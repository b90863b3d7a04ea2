import path from 'node:path';
import { isInside, nameBelow } from '../../disk/paths.js';

/** The origins of Chromium's and WebKit's test servers. Here they are only names that our server answers to. */
const ORIGINS = /^http:\/\/(localhost|127\.0\.0\.1):(8000|8080)$/;

export interface UrlLayout {
  pageUrl: string;
  /** The files that a URL may mean, best first. All are below the root. */
  filesFor(url: URL): string[];
}

export function isServedOrigin(url: URL): boolean {
  return ORIGINS.test(url.origin);
}

/** The folder that a web server gives out for this page, unless the page runs from disk. */
export function httpRootOf(root: string, page: string, paths: path.PlatformPath = path): string | undefined {
  if (isInside(paths.join(root, 'http', 'tests', 'local'), page, paths)) return undefined;
  return [paths.join(root, 'http', 'tests'), paths.join(root, 'http')].find((folder) => isInside(folder, page, paths));
}

/** Maps URLs to files as the tree's own runner does for this page. */
export function urlLayout(root: string, page: string, paths: path.PlatformPath = path): UrlLayout {
  const httpRoot = httpRootOf(root, page, paths);
  const resources = paths.join(root, 'resources');
  const mounts: [prefix: string, folder: string][] = httpRoot
    ? [
        ['/js-test-resources/', resources],
        ['/', httpRoot],
        ['/resources/', resources],
      ]
    : [['/', root]];
  const name = nameBelow(httpRoot ?? root, page, paths)
    .split('/')
    .map(encodeURIComponent)
    .join('/');
  return {
    pageUrl: `http://${httpRoot ? '127.0.0.1' : 'localhost'}:8000/${name}`,
    filesFor(url) {
      const wanted = decodePath(url);
      return mounts
        .filter(([prefix]) => wanted.startsWith(prefix))
        .map(([prefix, folder]) => paths.join(folder, wanted.slice(prefix.length)))
        .filter((file) => isInside(root, file, paths));
    },
  };
}

function decodePath(url: URL): string {
  try {
    return decodeURIComponent(url.pathname);
  } catch {
    return url.pathname; // A bare % in a file's name.
  }
}
