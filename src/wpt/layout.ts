import path from 'node:path';
import type { ExportDraft } from '../../transforms/wpt/draft/draft.js';
import type { DraftFile } from '../../transforms/wpt/draft/file.js';
import { findingAt } from '../../transforms/wpt/draft/findings.js';
import { isSupportFile, supportFunctionsUsed } from '../../transforms/wpt/unused-functions.js';
import { isFile, isInside, nameBelow, PAGE_EXTENSIONS, withoutExtension } from '../disk/paths.js';
import { originalOf } from '../run/helpers/copy-names.js';
import type { ExportedFile } from './model.js';
import { specialFolderIn, testNameOf } from './names.js';
import type { TargetFolder } from './target-folder.js';

const MOST_FORMS = 30;
const LONGEST_PATH = 149;

/** Gives each file its place, with the page in `folder` and all else under its `resources/`, and mends the URLs. */
export function layOut(draft: ExportDraft, folder: string, output: TargetFolder): ExportedFile[] {
  const { page, links, files } = draft;
  const targets = new Map(files.map((file) => [file, path.join(folder, nameOf(draft, file))]));
  const placed: ExportedFile[] = [];
  const [started, named] = [new Set<DraftFile>(), new Set<DraftFile>()];
  const block = (file: DraftFile, name: string, message: string): void =>
    void draft.findings.push(findingAt('blocker', file, 0, name, message));

  // A file's text has the names of those that it loads, so they are placed first.
  const place = (file: DraftFile): void => {
    if (started.has(file)) return;
    started.add(file);
    for (const link of links.filter(({ from }) => from === file)) {
      const { to, base } = link;
      if (typeof to !== 'string') {
        place(to);
        named.add(to);
      }
      const url = typeof to === 'string' ? to : urlOf(targets.get(to)!, targets.get(base)!);
      if (file.text.slice(link.start, link.end).replace(/^\.\//, '') !== url) file.replace(link, url);
    }
    file.commit();
    const { bytes } = file;
    const wanted = targets.get(file)!;
    const isFixed = file === page || named.has(file) || draft.alsoNeeded.includes(file.path);
    const forms = Array.from({ length: isFixed ? 1 : MOST_FORMS }, (_, index) => numbered(wanted, index + 1));
    const stateOf = (target: string): string =>
      placed.some((other) => other.target === target) ? 'differs' : output.stateOf(target, bytes);
    const target = forms.find((form) => stateOf(form) === 'same') ?? forms.find((form) => stateOf(form) === 'free');
    const shown = nameBelow(output.checkout, target ?? wanted);
    if (!target) block(file, 'file exists', `web-platform-tests has ${shown} already, with another text.`);
    if (shown.length > LONGEST_PATH) block(file, 'PATH LENGTH', `wpt lint finds this path too long: ${shown}`);
    targets.set(file, target ?? wanted);
    placed.push({ source: file.path, target: target ?? wanted, bytes });
  };
  started.add(page);
  files.forEach(place);
  started.delete(page);
  place(page);

  const special = specialFolderIn(nameBelow(output.checkout, folder));
  if (special)
    block(page, 'folder name', `web-platform-tests runs no testharness.js test in a folder named ${special}.`);
  return placed;
}

/** A file's name below the page's new folder. */
function nameOf(draft: ExportDraft, file: DraftFile): string {
  const { page } = draft;
  if (file === page) {
    const hasNamesake = PAGE_EXTENSIONS.map((extension) => withoutExtension(page.path) + extension).some(
      (other) => other !== page.path && isFile(other),
    );
    return testNameOf(
      page.path,
      draft.files.map(({ text }) => text),
      hasNamesake,
    );
  }
  // Named for what is left of it, such as `thrown-by.js`.
  if (isSupportFile(file))
    return path.join(
      'resources',
      `${supportFunctionsUsed(draft, file).slice(0, 2).join('-').replaceAll('_', '-') || 'support'}.js`,
    );
  const isBeside = isInside(path.join(path.dirname(page.path), 'resources'), file.path);
  const name = isBeside
    ? path.relative(path.dirname(page.path), file.path)
    : path.join('resources', path.basename(file.path));
  return draft.alsoNeeded.includes(file.path) ? name : originalOf(name);
}

/** Two pages may need two forms of one helper: `common.js` and `common-2.js`. */
function numbered(file: string, number: number): string {
  return number === 1 ? file : `${withoutExtension(file)}-${number}${path.extname(file)}`;
}

function urlOf(target: string, base: string): string {
  return nameBelow(path.dirname(base), target)
    .split('/')
    .map((name) => encodeURI(name).replace(/[?#'()]/g, escape))
    .join('/');
}
