import { basename, parse as parsePath } from 'node:path';
import { groupBy } from '../model/collections.js';
import { declineAt } from '../model/declined.js';
import type { PageRequest } from '../model/migration.js';
import { attributeValue, scriptContent, wholeFile } from '../read/embedded-code.js';
import { attributeOf, parseMarkup, urlAttributeOf, type Attribute, type Element, type Markup } from '../read/markup.js';
import { readSourceFile, requireOrdinaryText, type SourceFile } from '../read/source-file.js';
import { TreeUrls } from '../read/urls.js';
import { HARNESS_CALL, HARNESS_EPILOGUE, HARNESS_SCRIPT, HARNESS_STYLE, SERVER_PROGRAM } from '../harness/patterns.js';
import { keptFile, parseShared } from './helper-cache.js';
import type { Script, ScriptSource } from './script.js';

/** A page or one of its frames. */
export interface Document {
  readonly markup: Markup;
  readonly scripts: Script[];
  readonly harness: Element[];
  readonly epilogues: Element[];
  readonly styles: Element[];
  readonly loadsTestharness: boolean;
  /** Whether one of its scripts is a syntax error, as some tests intend. */
  readonly hasBrokenScript: boolean;
}

const SCRIPT_TYPE = /^((text|application)\/(x-)?(java|ecma|j|live)script[\d.]*)?$/;

/** Reads the files of one page, each once. */
export class PageLoader {
  readonly urls: TreeUrls;
  private readonly files = new Map<string, SourceFile | undefined>();

  constructor(private readonly request: PageRequest) {
    this.urls = new TreeUrls(request.root);
  }

  file(path: string, inheritedCharset?: string): SourceFile | undefined {
    if (!this.files.has(path)) {
      const bytes = this.request.read(path);
      this.files.set(
        path,
        bytes && (keptFile(path, bytes, inheritedCharset) ?? readSourceFile(path, bytes, inheritedCharset)),
      );
    }
    return this.files.get(path);
  }

  /** The file that a URL in `from` names, where the tree has it. */
  linkedFile(url: string, from: SourceFile): SourceFile | undefined {
    const path = this.linkedPath(url, from);
    return path === undefined ? undefined : this.file(path, from.charset);
  }

  linkedBytes(url: string, from: SourceFile): Uint8Array | undefined {
    const path = this.linkedPath(url, from);
    return path === undefined ? undefined : this.request.read(path);
  }

  private linkedPath(url: string, from: SourceFile): string | undefined {
    const path = this.urls.resolve(url, from.path);
    return path && this.urls.contains(path) ? path : undefined;
  }

  /** Finds the harness tags, without parsing any script. */
  open(file: SourceFile): Document {
    requireOrdinaryText(file);
    const markup = parseMarkup(file);
    const loading = (tag: string, pattern: RegExp): Element[] =>
      markup.elements.filter(
        (element) => element.tag === tag && pattern.test(urlAttributeOf(element)?.value.trim() ?? ''),
      );
    return {
      markup,
      scripts: [],
      harness: loading('script', HARNESS_SCRIPT),
      epilogues: loading('script', HARNESS_EPILOGUE),
      styles: loading('link', HARNESS_STYLE),
      loadsTestharness: loading('script', /(^|\/)testharness\.js/).length > 0,
      hasBrokenScript: false,
    };
  }

  /** The document with its scripts parsed. Those of a plain frame run in the harness of the frame's page. */
  withScripts(document: Document, isPlainFrame: boolean): Document {
    const { file } = document.markup;
    const scripts: Script[] = [];
    let hasBrokenScript = false;
    const byFile = groupBy(this.sourcesIn(document), (source) => (source.file === file ? source : source.file));
    for (const [source, again] of byFile.values()) {
      const subframe = isPlainFrame ? file : undefined;
      const script = parseShared({ ...source!, subframe, loadedTwice: again !== undefined }, HARNESS_CALL);
      if (script) scripts.push(script);
      else hasBrokenScript ||= source!.goal !== 'handler';
    }
    return { ...document, scripts, hasBrokenScript };
  }

  private sourcesIn(document: Document): ScriptSource[] {
    const { file, elements } = document.markup;
    const sources: ScriptSource[] = [];
    for (const element of elements) {
      for (const attribute of element.attributes) {
        if (/^on[a-z]+$/.test(attribute.name))
          sources.push({
            file,
            code: attributeValue(file, attribute),
            goal: 'handler',
            element,
            event: attribute.name,
          });
        else rejectCodeInUrl(file, attribute);
      }
      const isHarness = document.harness.includes(element) || document.epilogues.includes(element);
      const source = element.tag === 'script' && !isHarness ? this.scriptSource(file, element) : undefined;
      if (source) sources.push(source);
    }
    return sources;
  }

  private scriptSource(page: SourceFile, element: Element): ScriptSource | undefined {
    const language = attributeOf(element, 'language')?.value;
    const type = (attributeOf(element, 'type')?.value ?? (language ? `text/${language}` : '')).trim().toLowerCase();
    if (type !== 'module' && !SCRIPT_TYPE.test(type)) return undefined;
    const goal = type === 'module' ? 'module' : 'classic';
    if (!element.closed) declineAt(page, element.start, 'unclosed-script', 'This <script> is never closed.');
    const url = element.foreign ? urlAttributeOf(element) : attributeOf(element, 'src');
    if (!url) return { file: page, code: scriptContent(page, element), goal, element };
    const path = this.urls.resolve(url.value, page.path);
    if (path && !this.urls.contains(path))
      declineAt(page, url.start, 'outside-root', `${url.value} lies outside the test tree.`, {
        remedy: 'Copy the script into a resources/ folder of the test tree, and load that copy.',
      });
    // A script that is missing did not run for the old test either.
    const file = path
      ? this.file(path, goal === 'module' ? 'utf-8' : (attributeOf(element, 'charset')?.value ?? page.charset))
      : undefined;
    if (!file) return undefined;
    if (SERVER_PROGRAM.test(file.path)) return rejectServedCalls(file);
    requireOrdinaryText(file);
    return {
      file,
      code: wholeFile(file),
      goal,
      element,
      // `a.js` is the test's own script for `a.html`, and for variants of it such as `a-private.html`.
      helper: !isScriptOf(this.request.path, file.path),
    };
  }
}

// `<script src="slow-script.pl?delay=100">` runs what the program prints, which cannot be read here.
function rejectServedCalls(program: SourceFile): undefined {
  const found = HARNESS_CALL.exec(program.text);
  if (found)
    declineAt(program, found.index, 'harness-in-string', `The server makes a script that calls ${found[1]}().`, {
      remedy: `Define a function in the page that calls ${found[1]}(), and have the served script call that function.`,
    });
  return undefined;
}

function rejectCodeInUrl(file: SourceFile, { name, value, start }: Attribute): void {
  const holdsCode = name === 'srcdoc' || /^\s*(javascript|data):/i.test(value);
  const call = holdsCode ? HARNESS_CALL.exec(value)?.[1] : undefined;
  if (call)
    declineAt(file, start, 'harness-in-string', `The ${name} attribute calls ${call}().`, {
      remedy:
        name === 'srcdoc'
          ? 'Move the markup into a file under resources/, and load it with src.'
          : `Define a function in the page that calls ${call}(), and have the URL call that function.`,
    });
}

function isScriptOf(page: string, script: string): boolean {
  return (
    parsePath(page).name.replace(/-(private|(shared-)?worker)$/, '') === basename(script, '.js') ||
    parsePath(page).name === basename(script, '.js')
  );
}
