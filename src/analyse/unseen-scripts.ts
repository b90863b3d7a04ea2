import { HARNESS_CALL } from '../harness/patterns.js';
import type { SourceFile } from '../read/source-file.js';
import type { PageLoader } from './load-page.js';
import { decline, type Script } from './script.js';

const SCRIPT_URL = /(?<=["'=])[\w./%+-]+\.m?js(?=[?#"'\s>\\])/g;
const HARNESS_FILE = /js-test(-pre|-post[\w-]*)?\.js$/;
const IN_IMPORT_SCRIPTS = /\bimportScripts\([^()]*$/;

/** Declines a document whose scripts load, at run time, a script that needs js-test.js: `script.src = "more.js"`. */
export function rejectUnseenScripts(
  loader: PageLoader,
  base: SourceFile,
  scripts: readonly Script[],
  seen: ReadonlySet<SourceFile>,
): void {
  for (const script of scripts) {
    for (const { 0: url, index } of /\.m?js/.test(script.text) ? script.text.matchAll(SCRIPT_URL) : []) {
      if (HARNESS_FILE.test(url) || script.comments.some(({ start, end }) => start! < index && index < end!)) continue;
      // `if (self.importScripts) importScripts("common.js")` loads nothing in a window.
      if (IN_IMPORT_SCRIPTS.test(script.text.slice(Math.max(0, index - 300), index))) continue;
      const file = loader.linkedFile(url, base) ?? loader.linkedFile(url, script.file);
      const call = file && !seen.has(file) ? HARNESS_CALL.exec(file.text)?.[1] : undefined;
      if (call && !new RegExp(`function\\s+${call}\\b`).test(file!.text))
        decline(script, index, 'harness-in-string', `${url} is loaded at run time and calls ${call}().`, {
          remedy: `Load it with a <script src> tag. Or define a function in the page that calls ${call}(), and have ${url} call that function.`,
        });
    }
  }
}
