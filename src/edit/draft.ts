import type * as t from '@babel/types';
import { parentOf, statementsIn } from '../analyse/ast.js';
import { siblingOf } from '../analyse/control-flow.js';
import { decline, type Script } from '../analyse/script.js';
import type { Plan } from '../plan/plan.js';
import { unusedName } from '../plan/renames.js';
import { Editor, FIXED_NEWLINE, MARKERS } from './editor.js';
import { Style } from './style.js';

/** One concern of the migration. It records edits in the draft, and reads the plan to know which. */
export type Rule = (draft: Draft) => void;

/** The new version of one script. */
export class ScriptDraft extends Editor {
  readonly style: Style;
  /** Statements that go away. Tidying decides how, once all are known. */
  readonly dropped = new Set<t.Node>();

  constructor(
    readonly script: Script,
    strings: t.Node[],
  ) {
    super(script.text);
    if (MARKERS.test(script.text))
      decline(
        script,
        script.text.search(MARKERS),
        'not-text',
        'The script holds a Unicode noncharacter that this tool uses as a marker.',
      );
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
    if (!inList && statements.length !== 1) return `{ ${statements.join(' ')} }`;
    // A statement that starts with a bracket would continue one that has no semicolon.
    const previous = /^[([`/+-]/.test(statements[0] ?? '') ? siblingOf(place, -1) : undefined;
    const guard = previous && this.source[previous.end! - 1] !== ';' ? ';' : '';
    return guard + statements.join(this.script.goal === 'handler' ? ' ' : `\n${this.indentAt(place.start!)}`);
  }
}

/** The new version of one test, as the rules build it up. */
export class Draft {
  /** The local helpers in use, each with the name that it has in this page. */
  readonly helpers = new Map<string, string>();
  /** What must run before the page's own code. Each part is written once the rules have run. */
  readonly prelude: ((style: Style) => string)[] = [];
  /** What must run after the page's last script. */
  epilogue?: (style: Style) => string;
  title?: string;
  loadsGcScript = false;
  private readonly drafts = new Map<Script, ScriptDraft>();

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

  get touched(): ScriptDraft[] {
    return [...this.drafts.values()];
  }

  /** The name by which to call a local helper, which the prelude will then define. */
  need(helper: string): string {
    let name = this.helpers.get(helper);
    if (!name) this.helpers.set(helper, (name = unusedName(this.plan.analysis, helper)));
    return name;
  }
}
