import type * as t from '@babel/types';
import { parentOf, statementsIn } from '../analyse/ast.js';
import { siblingOf } from '../analyse/control-flow.js';
import type { Script } from '../analyse/script.js';
import type { Plan } from '../plan/plan.js';
import { unusedName } from '../plan/renames.js';
import type { Located } from '../trace/model.js';
import { Editor, FIXED_NEWLINE, JOINED, lineStartOf, rejectMarkers } from './editor.js';
import { Style } from './style.js';

/** One concern of the migration. It records edits in the draft, and reads the plan to know which. */
export type Rule = (draft: Draft) => void;

/** A piece of new code. One without a script is in the prelude or the epilogue. */
export interface Written {
  script?: Script;
  offset: number;
  text: string;
}

/** The new version of one script. */
export class ScriptDraft extends Editor {
  readonly style: Style;
  /** Statements that go away. Tidying decides how, once all are known. */
  readonly dropped = new Set<t.Node>();

  constructor(
    readonly script: Script,
    readonly strings: t.Node[],
  ) {
    super(script.text);
    rejectMarkers(script.file);
    this.style = new Style(script.text);
    for (const { start, end, loc } of /`|\\\r?\n/.test(script.text) ? strings : []) {
      if (loc!.start.line === loc!.end.line) continue;
      for (const { index } of script.text.slice(start!, end!).matchAll(/\n/g))
        this.replace({ start: start! + index, end: start! + index + 1 }, FIXED_NEWLINE);
    }
  }

  /** Puts any number of statements in the place of one. */
  replaceStatement(statement: t.Node, write: () => string[]): void {
    this.replace(statement, () => this.asStatement(statement, write()));
  }

  asStatement(place: t.Node, statements: string[]): string {
    const inList = statementsIn(parentOf(place)) !== undefined;
    const indent = this.indentAt(place.start!);
    const lineStart = lineStartOf(this.source, place.start!);
    const hasComment = statements.some((statement) => statement.startsWith('//'));
    const startsLine = (lineStart + indent.length === place.start && this.script.goal !== 'handler') || hasComment;
    if (!inList && statements.length !== 1) {
      const canJoin =
        startsLine &&
        /(\)|else)\r?\n$/.test(this.source.slice(Math.max(0, lineStart - 6), lineStart)) &&
        !this.source.slice(lineStartOf(this.source, lineStart - 1), lineStart).includes('//');
      const outer = this.indentAt(parentOf(place)!.start!);
      if (canJoin || hasComment)
        return `${canJoin ? JOINED : ''}{${statements.map((statement) => `\n${indent}${statement}`).join('')}\n${outer}}`;
      return `{ ${statements.join(' ')} }`;
    }
    // A statement that starts with a bracket would continue one that has no semicolon.
    const previous = /^([([`+-]|\/[^/*])/.test(statements[0] ?? '') ? siblingOf(place, -1) : undefined;
    const guard = previous && this.source[previous.end! - 1] !== ';' ? ';' : '';
    return guard + statements.join(startsLine ? `\n${indent}` : ' ');
  }
}

/** The new version of one test, as the rules build it up. */
export class Draft {
  /** The functions of the support file that it calls. */
  readonly supports = new Set<string>();
  /** The code that was written for each site, mark or pin, by which the ledger finds it in the new files. */
  readonly written = new Map<object | string, Written>();
  /** What must run before the page's own code. Each part is written once the rules have run. */
  readonly prelude: ((style: Style) => string)[] = [];
  /** What must run after the page's last script. */
  epilogue?: (style: Style) => string;
  /** Each URL of js-test.js in an `importScripts`. What replaces it is known once the rules have run. */
  readonly imports: { script: Script; string: t.Node; urlOf: (name: string) => string }[] = [];
  title?: string;
  private ownListName: string | undefined;
  private readonly drafts = new Map<Script, ScriptDraft>();
  private readonly results = new Map<unknown, unknown>();

  /** @param runsTwice whether the same subtests run in both the window and a worker */
  constructor(
    readonly plan: Plan,
    readonly runsTwice: boolean,
  ) {}

  of(script: Script): ScriptDraft {
    let draft = this.drafts.get(script);
    if (!draft)
      this.drafts.set(script, (draft = new ScriptDraft(script, this.plan.analysis.program.scans.get(script)!.strings)));
    return draft;
  }

  /** For what several rules need. A WeakMap of drafts would keep each page alive until a full collection. */
  once<Result>(work: (draft: Draft) => Result): Result {
    if (!this.results.has(work)) this.results.set(work, work(this));
    return this.results.get(work) as Result;
  }

  get touched(): ScriptDraft[] {
    return [...this.drafts.values()];
  }

  /** The name of a function of the support file, which the page will then load. */
  need(name: string): string {
    this.supports.add(name);
    return name;
  }

  /** Notes what was written in the place of something, and returns it. */
  note(subject: object | string, at: Located | undefined, text: string): string {
    this.written.set(subject, { script: at?.script, offset: at?.node.start ?? 0, text });
    return text;
  }

  /** The page's list, as code of this script reaches it. */
  get listName(): string {
    const isShared = this.plan.account.list?.isShared ?? true;
    return isShared
      ? this.need('logged_lines')
      : (this.ownListName ??= unusedName(this.plan.analysis, 'calls', 'steps', 'callLog'));
  }
}
