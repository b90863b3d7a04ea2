import type { Warning } from '../model/migration.js';
import type { Expectation } from '../model/project.js';
import type { RunResult } from '../model/result.js';
import { isNote, needsLook } from './notes.js';
import { indented, largestGroupsFirst, type SummaryList, type SummaryView } from './summary-view.js';
import { printable } from './terminal-text.js';
import { countOf } from './wording.js';

const MOST_FILES = 5;

export function expectationList({ pages }: RunResult, view: SummaryView): SummaryList {
  const covered = pages.filter((page) => page.expectations?.length);
  const list = { heading: 'Pages with test expectations', tone: 'yellow', count: covered.length } as const;
  const quote = ({ file, line, text }: Expectation): string => `${view.name(file)}:${line} ${printable(text)}`;
  if (!view.shortens(covered.length)) {
    const lines = covered.flatMap(({ path, expectations = [], neverRun }) => [
      view.entry(path, neverRun ? 'never run: it is skipped everywhere' : undefined),
      ...expectations.flatMap((each) =>
        indented([
          quote(each),
          ...(each.advice ? [`  ${needsLook(each) ? 'Needs a look' : 'Note'}: ${each.advice}`] : []),
        ]),
      ),
    ]);
    return { ...list, lines };
  }

  const uses = covered.flatMap(({ path, expectations = [] }) => expectations.map((each) => ({ ...each, path })));
  const toRead = [...new Set(uses.filter(needsLook).map(quote))].map((line) => [`Needs a look: ${line}`]);
  const notes = largestGroupsFirst(
    uses.filter((use) => !needsLook(use)),
    (use) => use.file,
  ).map(([file, some]) => [
    `Note: ${view.name(file)} covers ${countOf(new Set(some.map((use) => use.path)).size, 'page')}`,
  ]);
  return { ...list, lines: [...view.first(toRead, MOST_FILES), ...view.first(notes, MOST_FILES)] };
}

/** What asks for attention, and apart from it what only tells what was done. */
export function warningLists({ pages, warnings }: RunResult, view: SummaryView): SummaryList[] {
  const all: Warning[] = [
    ...warnings,
    ...pages.flatMap((page) => page.warnings.map((warning) => ({ ...warning, file: warning.file ?? page.path }))),
  ];
  const lineOf = ({ code, message, file }: Warning): string =>
    `${file ? `${view.name(file)} ` : ''}[${printable(code)}] ${printable(message)}`;

  const listOf = (heading: string, tone: SummaryList['tone'], some: Warning[]): SummaryList => {
    // The pages that load a helper repeat what is said about it, and each may give another reason for its copy.
    const keyOf = (warning: Warning): string => (isNote(warning) ? `${warning.code} ${warning.file}` : lineOf(warning));
    const distinct = [...new Map(some.map((warning) => [keyOf(warning), warning])).values()];
    const list = { heading, tone, count: distinct.length };
    if (!view.shortens(distinct.length)) return { ...list, lines: distinct.map(lineOf) };
    const lines = largestGroupsFirst(distinct, ({ code }) => code).flatMap(([, [first, ...others]]) => {
      const files = others.flatMap(({ file }) => (file ? { path: file } : []));
      const where = files.length > 0 ? `, in ${view.folders(files, MOST_FILES)}` : '';
      return [lineOf(first), ...(others.length > 0 ? [`  and ${others.length} more like it${where}`] : [])];
    });
    return { ...list, lines };
  };
  return [
    listOf('Notes', 'dim', all.filter(isNote)),
    listOf(
      'Warnings',
      'yellow',
      all.filter((warning) => !isNote(warning)),
    ),
  ];
}
