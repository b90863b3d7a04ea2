import { rewriteMarkup } from '../../transforms/markup.js';
import type { Document } from '../analyse/load-page.js';
import { escapeText } from '../read/embedded-code.js';
import { attributeOf, type Element } from '../read/markup.js';
import type { SourceFile } from '../read/source-file.js';
import { Editor } from '../edit/editor.js';
import { rejectMarkers } from '../syntax/markers.js';
import { placesIn, type Places } from './places.js';
import type { RewrittenScripts } from './rewrite-scripts.js';
import { indentRest } from '../syntax/indentation.js';

export interface PageSetting {
  document: Document;
  /** The URLs of testharness.js and what comes with it. */
  urls: string[];
  /** The frames whose subtests the page collects. */
  harnessFrames: Element[];
  workerTitle?: string;
}

/** The new text of each file that a test's scripts, and the page around them, live in, and the places of its notes. */
export function rewriteFiles(
  rewritten: RewrittenScripts,
  page?: PageSetting,
): { texts: Map<SourceFile, string>; places: Places } {
  const { code, draft, prelude, epilogue } = rewritten;
  const files = new Map<SourceFile, string>();
  const editors = new Map<SourceFile, Editor>();
  const editorOf = (file: SourceFile): Editor => {
    if (!editors.has(file)) rejectMarkers(file);
    return editors.get(file) ?? editors.set(file, new Editor(file.text)).get(file)!;
  };
  for (const [{ file, code: embedded, element, goal, event }, text] of code) {
    const isWholeFile = embedded.start === 0 && embedded.end === file.text.length;
    if (isWholeFile) files.set(file, text);
    else if (text.trim() === '' && goal !== 'handler' && !element!.attributes.some(({ name }) => name === 'id'))
      editorOf(file).remove(element!);
    else if (text.trim() === '' && event === 'onload') {
      const { start, end } = attributeOf(element!, event)!;
      editorOf(file).replace({ start: start - 1, end }, '');
    } else editorOf(file).replace(embedded, embedded.embed(text));
  }
  if (page) {
    const { markup, harness, epilogues } = page.document;
    const editor = editorOf(markup.file);
    const scriptAt = (element: Element, text: string): string =>
      indentRest(`<script>\n${markup.xml ? escapeText(text) : text}\n</script>`, editor.indentAt(element.start));
    const addAfter = (element: Element, text: string): void =>
      editor.insert(element.end, `\n${editor.indentAt(element.start)}${scriptAt(element, text)}`);
    const last = markup.elements.findLast(({ tag }) => tag === 'script')!;
    const body = markup.elements.find(
      ({ tag, start, attributes }) => tag === 'body' && start > last.start && attributes.length > 0,
    );
    // The epilogue takes the place of js-test-post.js.
    const replaced = epilogue && !body && epilogues.includes(last) ? last : undefined;
    rewriteMarkup(editor, { ...page.document, epilogues: epilogues.filter((tag) => tag !== replaced) }, draft, {
      urls: page.urls,
      workerTitle: page.workerTitle,
      prelude: prelude && scriptAt(harness[0]!, prelude),
    });
    for (const subframe of page.harnessFrames)
      addAfter(subframe, 'fetch_tests_from_window(document.currentScript.previousElementSibling.contentWindow);');
    if (epilogue && body) editor.insert(body.content.start, `\n${scriptAt(body, epilogue)}`);
    else if (epilogue && replaced) editor.replace(last, scriptAt(last, epilogue));
    else if (epilogue) addAfter(last, epilogue);
  }
  for (const [file, editor] of editors) files.set(file, editor.finish());
  const texts = new Map<SourceFile, string>();
  const places: Places = new Map();
  for (const [file, marked] of files) {
    const finished = placesIn(marked, rewritten);
    texts.set(file, finished.text);
    for (const [subject, place] of finished.places) places.set(subject, { ...place, file });
  }
  return { texts, places };
}
