import type * as t from '@babel/types';
import { declineAt } from '../model/declined.js';
import { wholeFile } from '../read/embedded-code.js';
import { requireOrdinaryText, type SourceFile } from '../read/source-file.js';
import { lastName, runsAny, stringValue } from './ast.js';
import { HARNESS_CALL, HARNESS_SCRIPT } from '../harness/patterns.js';
import type { Document, PageLoader } from './load-page.js';
import { decline, parseSource, type Script } from './script.js';

const DOCUMENT_URL = /(?<=["'=])[\w./%+-]+\.(?:x?html?|svg)(?=[?#"'\s>\\])/g;
const SCRIPT_URL = /(?<=["'=])[\w./%+-]+\.m?js(?=[?#"'\s>\\])/g;
const REACHES_OUT = /\b(parent|top|opener)\s*[.[]|notifyDone|js-test/;

/** The frames and pop-ups that take part in the test. Any document that the page's text names may be one. */
export function loadFrames(loader: PageLoader, page: Document): Document[] {
  const documents = new Map([[page.markup.file, page]]);
  for (const [file, document] of documents) {
    const links = [file, ...document.scripts.map((script) => script.file)];
    for (const { text } of new Set(links)) {
      for (const { 0: url, index } of /\.(x?htm|svg)/.test(text) ? text.matchAll(DOCUMENT_URL) : []) {
        const linked = isPlainLink(text, index) ? undefined : loader.linkedFile(url, file);
        if (!linked || documents.has(linked) || !REACHES_OUT.test(linked.text)) continue;
        const subframe = loader.open(linked);
        loader.parseScripts(subframe, subframe.harness.length === 0);
        documents.set(linked, subframe);
      }
    }
  }
  return [...documents.values()].slice(1);
}

function isPlainLink(text: string, index: number): boolean {
  return /<a\s+href=["']?$/i.test(text.slice(Math.max(0, index - 12), index));
}

/** Declines a page whose scripts load, at run time, a script that needs js-test.js. */
export function rejectUnseenScripts(
  loader: PageLoader,
  base: SourceFile,
  scripts: Script[],
  seen: Set<SourceFile>,
): void {
  for (const script of scripts) {
    for (const { 0: url, index } of /\.m?js/.test(script.text) ? script.text.matchAll(SCRIPT_URL) : []) {
      if (
        /js-test(-pre|-post[\w-]*)?\.js$/.test(url) ||
        script.comments.some(({ start, end }) => start! < index && index < end!)
      )
        continue;
      const file = loader.linkedFile(url, base) ?? loader.linkedFile(url, script.file);
      const call = file && !seen.has(file) ? HARNESS_CALL.exec(file.text)?.[1] : undefined;
      if (call && !new RegExp(`function\\s+${call}\\b`).test(file!.text)) {
        decline(script, index, 'harness-in-string', `${url} is loaded at run time and calls ${call}().`);
      }
    }
  }
}

export interface WorkerScripts {
  scripts: Script[];
  harnessUrl: string;
}

/** A worker's script, after the helpers that it imports. */
export function loadWorker(loader: PageLoader, file: SourceFile): WorkerScripts {
  const scripts: Script[] = [];
  const visited = new Set<SourceFile>();
  let harnessUrl: string | undefined;
  const add = (source: SourceFile): void => {
    if (visited.has(source)) return;
    visited.add(source);
    requireOrdinaryText(source);
    const script = parseSource(
      { file: source, code: wholeFile(source), goal: 'classic', helper: source !== file },
      /^/,
    )!;
    for (const url of importedUrls(script.program)) {
      const imported = HARNESS_SCRIPT.test(url) ? undefined : loader.linkedFile(url, file);
      if (imported) add(imported);
      else if (HARNESS_SCRIPT.test(url)) harnessUrl = url;
    }
    scripts.push(script);
  };
  add(file);
  if (!harnessUrl) declineAt(file, 0, 'unsupported-worker', 'The worker does not import js-test.js by a plain URL.');
  return { scripts, harnessUrl };
}

function importedUrls(program: t.Program): string[] {
  const urls: string[] = [];
  runsAny(program, (node) => {
    if (node.type === 'CallExpression' && lastName(node.callee) === 'importScripts')
      urls.push(...node.arguments.flatMap((url) => stringValue(url) ?? []));
    return false;
  });
  return urls;
}
