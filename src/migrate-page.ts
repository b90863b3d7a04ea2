import { join } from 'node:path';
import { analyse } from './analyse/analyse.js';
import { readBaseline, rejectRunnerOutput, splitFrames } from './analyse/baseline.js';
import { dialectOf } from './analyse/harness.js';
import { loadFrames, loadWorker, rejectUnseenScripts } from './analyse/load-linked.js';
import { PageLoader, type Document } from './analyse/load-page.js';
import { decline } from './analyse/script.js';
import { Declined, declineAt } from './model/declined.js';
import type { FileEdit, PageMigration, PageRequest, TestForm, Warning } from './model/migration.js';
import type { Form } from './plan/lifecycle.js';
import { planTest, type Plan } from './plan/plan.js';
import { hasText } from './read/encoding.js';
import { urlAttributeOf, type Element } from './read/markup.js';
import type { SourceFile } from './read/source-file.js';
import { pointAtCopies } from './rewrite/copies.js';
import { rewriteFiles } from './rewrite/rewrite-page.js';
import { rewriteScripts } from './rewrite/rewrite-scripts.js';

const FORMS: Record<Form, TestForm> = {
  sync: 'test',
  load: 'async_test',
  async: 'async_test',
  promise: 'promise_test',
  done: 'test',
};
const IMPORTS_HARNESS = /importScripts\([^)]*js-test(-pre)?\.js/;

/** Migrates one page, with its scripts, frames and workers. It reads only through the request, and writes nothing. */
export function migratePage(request: PageRequest): PageMigration {
  try {
    return new PageMigrator(request).run();
  } catch (error) {
    if (error instanceof Declined) return { status: 'declined', refusal: error.refusal };
    // Chains of variables or calls can be long where nothing nests, and are followed by recursion.
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    const start = { file: request.path, line: 1, column: 1, lineText: '' };
    return {
      status: 'declined',
      refusal: { ...start, code: 'too-deep', message: 'The page is too intricate to analyse.' },
    };
  }
}

class PageMigrator {
  private readonly loader: PageLoader;
  private readonly texts = new Map<SourceFile, string>();
  /** The files whose scripts were analysed, each with the documents or workers that load it. */
  private readonly loadedBy = new Map<SourceFile, SourceFile[]>();
  private readonly warnings: Warning[] = [];

  constructor(private readonly request: PageRequest) {
    this.loader = new PageLoader(request);
  }

  run(): PageMigration {
    const { path, copies } = this.request;
    const bytes =
      this.request.read(path) ?? declineAt({ path, text: '' }, 0, 'missing-file', 'The page cannot be read.');
    const page = hasText(bytes, 'js-test') ? this.loader.open(this.loader.file(path)!) : undefined;
    if (!page || page.harness.length === 0)
      return { status: 'skipped', reason: hasText(bytes, 'testharness.js') ? 'already-migrated' : 'not-js-test' };
    const { file } = page.markup;
    const baseline = this.loader.file(path.replace(/\.\w+$/, '-expected.txt'));
    if (!baseline)
      this.warnings.push({
        code: 'no-baseline',
        message: 'There is no -expected.txt, so every check is taken to pass and printed values are not pinned.',
      });
    this.loadedBy.set(file, [file]);
    const plan = this.migrateDocument(page, baseline, true);

    const edits: FileEdit[] = [];
    for (const [source, bases] of this.loadedBy) {
      const migrated = this.texts.get(source) ?? source.text;
      const text = copies?.size ? pointAtCopies(migrated, [...bases, source], copies, this.loader.urls) : migrated;
      if (text !== source.text) edits.push({ path: source.path, before: source.bytes, after: source.encode(text) });
    }
    const form = plan.analysis.sites.some(({ kind }) => kind === 'worker') ? 'worker' : FORMS[plan.lifecycle.form];
    return { status: 'migrated', form, edits, warnings: this.warnings };
  }

  private migrateDocument(document: Document, baselineFile: SourceFile | undefined, isTop: boolean): Plan {
    const { loader } = this;
    const { file } = document.markup;
    const harnessUrl = urlAttributeOf(document.harness[0]!)!;
    if (document.loadsTestharness)
      declineAt(file, harnessUrl.start, 'both-harnesses', 'The page loads both js-test.js and testharness.js.');
    if (isTop) loader.parseScripts(document, false);
    const frames = isTop ? loadFrames(loader, document) : [];
    const harnessFrames = frames
      .filter(({ harness }) => harness.length > 0)
      .map((frame) => ({ frame, element: this.elementShowing(frame, document) }));
    const scripts = [document, ...frames.filter(({ harness }) => harness.length === 0)].flatMap((loaded) =>
      this.noteScripts(loaded),
    );
    const [ownBaseline, ...frameBaselines] = baselineFile ? splitFrames(baselineFile, harnessFrames.length) : [];
    for (const [index, { frame }] of harnessFrames.entries()) this.migrateDocument(frame, frameBaselines[index], false);

    const analysis = analyse({
      scripts,
      document,
      dialect: dialectOf(loader.linkedBytes(harnessUrl.value, file)),
      baseline: ownBaseline && readBaseline(ownBaseline, 'window'),
      servesWorker: scripts.some(({ text }) => IMPORTS_HARNESS.test(text)),
      hasHarnessFrames: harnessFrames.length > 0,
      gcScript: scripts.some(({ text }) => /gc\(/i.test(text))
        ? loader.file(join(this.request.root, 'resources', 'gc.js'))?.text
        : undefined,
      harnessUrlFor: (from, oldUrl) => loader.urls.resourceUrl('testharness.js', from, oldUrl),
    });
    const plan = planTest(analysis, this.request.caution ?? 'natural');
    if (ownBaseline) rejectRunnerOutput(ownBaseline, plan.uncaughtErrors !== 'fail' || analysis.baseline!.threw);
    const runsTwice = this.migrateWorkers(plan, file, ownBaseline);
    rejectUnseenScripts(loader, file, scripts, new Set(this.loadedBy.keys()));

    const rewritten = rewriteScripts(plan, runsTwice);
    const names = [
      'testharness.js',
      ...(isTop ? ['testharnessreport.js'] : []),
      ...(rewritten.draft.loadsGcScript ? ['gc.js'] : []),
    ];
    const urls = names.map((name) => loader.urls.resourceUrl(name, file.path, harnessUrl.value));
    this.keep(rewriteFiles(rewritten, { document, urls, harnessFrames: harnessFrames.map(({ element }) => element) }));
    return plan;
  }

  /** Returns whether one of the workers runs a script that the page runs too. */
  private migrateWorkers({ analysis }: Plan, page: SourceFile, baselineFile: SourceFile | undefined): boolean {
    const starts = analysis.sites.filter(({ kind, fn }) => kind === 'worker' && analysis.calls.isReachable(fn));
    if (starts.length > 1)
      decline(
        starts[1]!.fn.script,
        starts[1]!.node,
        'unsupported-worker',
        'The page starts more than one worker, and their results cannot be told apart.',
      );
    return starts.some(({ args: [url], fn, node }) => {
      const [text, another] = (url && analysis.values.textsOf(url)) ?? [];
      const file =
        (text !== undefined && !another ? this.loader.linkedFile(text, page) : undefined) ??
        decline(fn.script, node, 'missing-file', "The worker's script cannot be found.");
      const { scripts, harnessUrl } = loadWorker(this.loader, file);
      const runsTwice = this.loadedBy.has(file);
      for (const script of scripts) this.noteFile(script.file, file);
      const worker = analyse({
        scripts,
        dialect: dialectOf(this.loader.linkedBytes(harnessUrl, file)),
        baseline: baselineFile && readBaseline(baselineFile, 'worker'),
        servesWorker: true,
        hasHarnessFrames: false,
        harnessUrlFor: analysis.harnessUrlFor,
      });
      this.keep(rewriteFiles(rewriteScripts(planTest(worker, this.request.caution ?? 'natural'), runsTwice)));
      return runsTwice;
    });
  }

  private elementShowing(frame: Document, { markup }: Document): Element {
    const shows = (element: Element): boolean =>
      element.tag === 'iframe' &&
      element.closed &&
      this.loader.linkedFile(urlAttributeOf(element)?.value ?? '', markup.file) === frame.markup.file;
    return (
      markup.elements.find(shows) ??
      declineAt(
        frame.markup.file,
        frame.harness[0]!.start,
        'unsupported-frame',
        'This frame has a harness of its own, and no <iframe> of the page shows it from the start.',
      )
    );
  }

  private noteScripts({ markup: { file }, scripts }: Document): Document['scripts'] {
    for (const source of [file, ...scripts.map((script) => script.file)]) this.noteFile(source, file);
    return scripts;
  }

  private noteFile(file: SourceFile, base: SourceFile): void {
    this.loadedBy.set(file, [...new Set([...(this.loadedBy.get(file) ?? []), base])]);
  }

  private keep(texts: Map<SourceFile, string>): void {
    for (const [file, text] of texts) {
      if ((this.texts.get(file) ?? text) !== text)
        declineAt(
          file,
          0,
          'unsupported-worker',
          'The page and its worker or frame need different versions of this script.',
        );
      this.texts.set(file, text);
    }
  }
}
