import { basename, dirname, join } from 'node:path';
import { SUPPORT_FILE, SUPPORT_TEXT } from '../transforms/support-file.js';
import { analyse, type Analysis, type Subject } from './analyse/analyse.js';
import { listensForMessages, loadFrames, showsItself } from './analyse/load-frames.js';
import { PageLoader, type Document } from './analyse/load-page.js';
import { loadWorker } from './analyse/load-worker.js';
import { rejectOtherLoaders, rejectOtherPages } from './analyse/other-loaders.js';
import type { Script } from './analyse/script.js';
import { rejectUnseenScripts } from './analyse/unseen-scripts.js';
import { Editor } from './edit/editor.js';
import { dialectOf } from './harness/dialect.js';
import { IMPORTS_HARNESS } from './harness/patterns.js';
import { lineRefusal, readBaseline, splitFrames, type Baseline, type Section } from './ledger/baseline.js';
import { rejectDisagreeingCopies } from './ledger/platform-copies.js';
import { migrateHelper, type MigratedHelper } from './migrate-helper.js';
import { declineAt, Declined } from './model/declined.js';
import type { Ledger } from './model/ledger.js';
import type { FileEdit, PageMigration, PageRequest, Refusal, TestForm, Warning } from './model/migration.js';
import type { Form } from './plan/lifecycle.js';
import { planTest, type Plan } from './plan/plan.js';
import { warningsOf } from './plan/warnings.js';
import { hasText } from './read/encoding.js';
import { urlAttributeOf } from './read/markup.js';
import type { SourceFile } from './read/source-file.js';
import { pointAtCopies } from './rewrite/copies.js';
import { supportsOfHelpers } from './rewrite/helper-supports.js';
import { ledgerOf, type NewFile, type RewrittenPart } from './rewrite/ledger.js';
import { rewriteFiles, type PageSetting } from './rewrite/rewrite-page.js';
import { rewriteScripts, type RewrittenScripts } from './rewrite/rewrite-scripts.js';

const FORMS: Record<Form, TestForm> = {
  sync: 'test',
  load: 'async_test',
  async: 'async_test',
  promise: 'promise_test',
  done: 'test',
  single: 'async_test',
  helper: 'test',
};
const SUPPORT_BYTES = Buffer.from(SUPPORT_TEXT);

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
  private readonly parts: RewrittenPart[] = [];
  private usesSupport = false;

  constructor(private readonly request: PageRequest) {
    this.loader = new PageLoader(request);
  }

  run(): PageMigration {
    const { path, copies } = this.request;
    const bytes =
      this.request.read(path) ?? declineAt({ path, text: '' }, 0, 'missing-file', 'The page cannot be read.');
    rejectOtherPages(path, bytes);
    const page = hasText(bytes, 'js-test') ? this.loader.open(this.loader.file(path)!) : undefined;
    if (page?.harness.length === 0) rejectOtherLoaders(page);
    if (!page || page.harness.length === 0)
      return { status: 'skipped', reason: hasText(bytes, 'testharness.js') ? 'already-migrated' : 'not-js-test' };
    const { file } = page.markup;
    const baseline = this.loader.file(this.request.baseline ?? path.replace(/\.\w+$/, '-expected.txt'), 'utf-8');
    if (!baseline)
      this.warnings.push({
        code: 'no-baseline',
        message: 'There is no -expected.txt, so every check is taken to pass and printed values are not pinned.',
      });
    this.loadedBy.set(file, [file]);
    const plan = this.migrateDocument(page, baseline);

    this.warnings.push(...warningsOf(plan));

    const edits: FileEdit[] = [];
    const newFiles = new Map<SourceFile, NewFile>();
    for (const [source, bases] of this.loadedBy) {
      const migrated = this.texts.get(source) ?? source.text;
      const relink = (text: string): string => pointAtCopies(text, [...bases, source], copies!, this.loader.urls);
      const text = copies?.size ? relink(migrated) : migrated;
      newFiles.set(source, { text: migrated, relink: text === migrated ? undefined : relink });
      if (text !== source.text) edits.push({ path: source.path, before: source.bytes, after: source.encode(text) });
    }
    const form = plan.analysis.sites.some(({ kind }) => kind === 'worker') ? 'worker' : FORMS[plan.lifecycle.form];
    const ledger = ledgerOf(this.parts, newFiles, baseline !== undefined, this.needsRows());
    const hasPins = ledger.pins.length > 0 || plan.account.unreached.size > 0;
    rejectDisagreeingCopies(
      ledger.rows,
      hasPins,
      this.request.baselineCopies?.flatMap((copy) => this.loader.file(copy, 'utf-8') ?? []) ?? [],
    );
    const needsSupport = !this.request.inlinesSupport && this.usesSupport;
    const support = needsSupport
      ? { path: join(this.request.root, 'resources', SUPPORT_FILE), bytes: SUPPORT_BYTES }
      : undefined;
    return {
      status: 'migrated',
      form,
      edits,
      warnings: this.warnings,
      ledger,
      support,
      needsBaseline: baseline && runnerOutputIn(ledger, baseline),
    };
  }

  /** @param frame where the document is a frame with a harness of its own: its part of the baseline, and whether it may report */
  private migrateDocument(
    opened: Document,
    baselineFile: SourceFile | undefined,
    subframe?: { section?: Section; isMute: boolean },
  ): Plan {
    const isTop = !subframe;
    const { loader } = this;
    const { file } = opened.markup;
    const harnessUrl = urlAttributeOf(opened.harness[0]!)!;
    if (opened.loadsTestharness)
      declineAt(file, harnessUrl.start, 'both-harnesses', 'The page loads both js-test.js and testharness.js.');
    const dialect = dialectOf(loader.linkedBytes(harnessUrl.value, file));
    if (dialect.isWebGl)
      declineAt(
        file,
        harnessUrl.start,
        'webgl-suite',
        'The page belongs to the WebGL conformance suite, which has a harness of its own.',
      );
    const document = isTop ? loader.withScripts(opened, false) : opened;
    const { plain: plainFrames, withHarness: harnessFrames } = isTop
      ? loadFrames(loader, document, baselineFile?.text.includes("\nFrame: '") ?? false)
      : { plain: [], withHarness: [] };
    const scripts = [document, ...plainFrames].flatMap((loaded) => this.noteScripts(loaded));
    const [section, ...frameSections] = baselineFile
      ? splitFrames(baselineFile, harnessFrames.length)
      : [subframe?.section];
    // A frame whose text was not checked need not report to the page.
    const isMute = harnessFrames.some(({ frame }) => listensForMessages([...scripts, ...frame.scripts]));
    if (isMute && (frameSections.length > 0 || !baselineFile))
      declineAt(
        file,
        harnessFrames[0]!.element.start,
        'unsupported-frame',
        "The page would take the messages of this frame's harness for its own.",
        {
          remedy:
            "Delete the frame's js-test.js, have it call the page's, as in parent.testPassed(), and regenerate the baseline.",
        },
      );
    harnessFrames.forEach((shown, index) =>
      this.migrateDocument(shown.frame, undefined, { section: frameSections[index], isMute }),
    );
    const reporting = isMute ? [] : harnessFrames.map(({ element }) => element);

    const subject = {
      scripts,
      document,
      dialect,
      servesWorker: scripts.some(({ text, helper }) => !helper && IMPORTS_HARNESS.test(text)),
      hasHarnessFrames: reporting.length > 0,
      isMuteFrame: subframe?.isMute ?? (listensForMessages(scripts) && showsItself(document)),
    };
    const { analysis, helpers } = this.analyse(subject);
    const runsTwice = this.migrateWorker(analysis, file, section);
    rejectUnseenScripts(loader, file, scripts, new Set(this.loadedBy.keys()));
    const plan = this.plan(analysis, helpers, section && readBaseline(section, 'window'));

    const rewritten = this.rewrite(plan, helpers, runsTwice);
    const loadsSupport = rewritten.supports.size > 0 && !this.request.inlinesSupport;
    const names = [
      'testharness.js',
      ...(isTop ? ['testharnessreport.js'] : []),
      ...(loadsSupport ? [SUPPORT_FILE] : []),
    ];
    const urls = names.map((name) => loader.urls.resourceUrl(name, file.path, harnessUrl.value));
    const workerTitle = this.parts.find(({ draft }) => !draft.plan.analysis.document)?.draft.title;
    this.addPart(rewritten, helpers, { document, urls, harnessFrames: reporting, workerTitle });
    for (const frame of plainFrames) this.dropUnusedHarness(frame);
    return plan;
  }

  /** Analyses the scripts together, and migrates each shared helper among them by itself. */
  private analyse(given: Omit<Subject, 'resourceUrl' | 'hasUnknownCallers'>): {
    analysis: Analysis;
    helpers: Map<Script, MigratedHelper>;
  } {
    const { inlinesSupport = false } = this.request;
    const { urls } = this.loader;
    const subject: Subject = {
      ...given,
      hasUnknownCallers: false,
      resourceUrl: (name, from, oldUrl) => urls.resourceUrl(name, from, oldUrl),
    };
    const isShared = ({ helper, subframe, goal }: Script): boolean =>
      helper === true && !subframe && goal === 'classic';
    const migrated = subject.scripts.map((script) =>
      isShared(script) ? migrateHelper(script, subject, inlinesSupport) : undefined,
    );
    const analysis = analyse(subject);
    const helpers = new Map(
      analysis.scripts.flatMap((script, index) => (migrated[index] ? [[script, migrated[index]]] : [])),
    );
    for (const [{ file }, { text }] of helpers) if (text !== undefined) this.keep(new Map([[file, text]]));
    return { analysis, helpers };
  }

  private plan(analysis: Analysis, helpers: Map<Script, MigratedHelper>, baseline: Baseline | undefined): Plan {
    return planTest({ analysis, baseline, caution: this.request.caution ?? 'natural', helpers });
  }

  private rewrite(plan: Plan, helpers: Map<Script, MigratedHelper>, runsTwice: boolean): RewrittenScripts {
    const helpersNeed = supportsOfHelpers(plan, helpers);
    return rewriteScripts(plan, { runsTwice, inlinesSupport: this.request.inlinesSupport ?? false, helpersNeed });
  }

  private addPart(rewritten: RewrittenScripts, helpers: Map<Script, MigratedHelper>, page?: PageSetting): void {
    const { draft, supports } = rewritten;
    const { texts, places } = rewriteFiles(rewritten, page);
    for (const site of draft.plan.analysis.sites) {
      const { script } = site.fn;
      const place = helpers.get(script)?.places.get(site.node.start!);
      if (place) places.set(site, { ...place, file: script.file });
    }
    this.keep(texts);
    this.parts.push({ draft, places });
    this.usesSupport ||= supports.size > 0;
  }

  /** Returns whether the worker runs a script that the page runs too. */
  private migrateWorker(starter: Analysis, page: SourceFile, section: Section | undefined): boolean {
    const worker = loadWorker(this.loader, starter, page);
    if (!worker) return false;
    const { file, scripts, harnessUrl } = worker;
    const runsTwice = this.loadedBy.has(file);
    for (const script of scripts) this.noteFile(script.file, file);
    const dialect = dialectOf(this.loader.linkedBytes(harnessUrl, file));
    const { analysis, helpers } = this.analyse({ scripts, dialect, servesWorker: true, hasHarnessFrames: false });
    const plan = this.plan(analysis, helpers, section && readBaseline(section, 'worker'));
    this.addPart(this.rewrite(plan, helpers, runsTwice), helpers);
    return runsTwice;
  }

  /** Takes js-test.js out of a frame that loads it and uses none of it. */
  private dropUnusedHarness({ harness, markup: { file } }: Document): void {
    // Elsewhere the file may be a test too, which needs its harness.
    if (harness.length === 0 || !/^(resources|script-tests|support)$/.test(basename(dirname(file.path)))) return;
    const text = this.texts.get(file) ?? file.text;
    const { harness: tags, epilogues, styles } = this.loader.open({ ...file, text });
    const editor = new Editor(text);
    for (const tag of [...tags, ...epilogues, ...styles]) editor.remove(tag);
    this.texts.set(file, editor.finish());
  }

  /** The rows also show whether other baselines disagree, and whether the page can do without one. */
  private needsRows(): boolean {
    const { dropsRows, baselineCopies = [] } = this.request;
    const lines = this.parts.flatMap(({ draft }) => draft.plan.baseline?.lines ?? []);
    return !dropsRows || baselineCopies.length > 0 || lines.some(({ author }) => author && author !== 'harness');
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
          { remedy: 'Give the worker or the frame a copy of the script, with only the functions that it uses.' },
        );
      this.texts.set(file, text);
    }
  }
}

/** Why the page cannot do without a baseline, where the old one has lines that only the runner sees. */
function runnerOutputIn({ rows }: Ledger, baseline: SourceFile): Refusal | undefined {
  const row = rows.find(({ guarantee }) => guarantee === 'runner');
  return (
    row &&
    lineRefusal(baseline, row.line, 'runner-output', 'The baseline checks output that only the test runner can see.')
  );
}
