import type * as t from '@babel/types';
import type { Script } from '../analyse/script.js';
import type { Plan } from '../plan/plan.js';
import { call, changed, id, j, literal, type Operand } from '../syntax/build.js';
import { Edits } from '../syntax/edits.js';
import { hintsOf, isOld, withHints } from '../syntax/nodes.js';
import { Source } from '../syntax/source.js';
import { Style } from '../syntax/style.js';
import { Writer } from '../syntax/writer.js';

/** One concern of the migration. It reads the plan, and says in the draft which new nodes replace which old ones. */
export type Rule = (draft: Draft) => void;

/** The new version of one test, as the rules build it up. src/syntax/build.ts and template.ts make the nodes. */
export class Draft extends Edits {
  /** Statements that go away. Tidying decides how, once all are known. */
  readonly dropped = new Set<t.Node>();
  /** Calls and statements that served only to print, and whose text is gone. */
  readonly silenced = new Set<t.Node>();
  /** Functions of the support file that it needs without naming them through `support`. */
  readonly supports = new Set<string>();
  /** Statements or expressions that must run before the page's own code. */
  readonly prelude: t.Node[] = [];
  /** Those that must run after the page's last script. */
  readonly epilogue: t.Node[] = [];
  /** Each URL of js-test.js in an `importScripts`. What replaces it is known once the rules have run. */
  readonly imports: { string: t.Node; urlOf: (name: string) => string }[] = [];
  /** Edits around what all rules have made. */
  readonly lastEdits: (() => void)[] = [];
  title?: string;
  private settings: t.ObjectExpression | undefined;
  private readonly scripts = new Map<t.Node, Script>();
  private readonly styles = new Map<Script, Style>();
  private readonly results = new Map<unknown, unknown>();

  /** @param runsTwice whether the same subtests run in both the window and a worker */
  constructor(
    readonly plan: Plan,
    readonly runsTwice: boolean,
  ) {
    super();
    for (const script of plan.analysis.scripts) {
      this.addSource(new Source(script.text, script.program, script.comments));
      this.scripts.set(script.program, script);
    }
  }

  scriptOf(old: t.Node): Script {
    return this.scripts.get(this.sourceOf(old).program)!;
  }

  isEdited(script: Script): boolean {
    return this.sourceOf(script.program).isEdited;
  }

  styleOf(script: Script): Style {
    return this.styles.get(script) ?? this.styles.set(script, new Style(script.text)).get(script)!;
  }

  removeComments(script: Script, comments: t.Comment[]): void {
    for (const comment of comments) this.sourceOf(script.program).removeComment(comment);
  }

  /** The text that an expression would have at the place of an old node. It is for choosing a layout, and nothing else. */
  preview(expression: t.Node, place: t.Node): string {
    return new Writer(this).preview(expression, place, this.styleOf(this.scriptOf(place)));
  }

  /** For what several rules need. A WeakMap of drafts would keep each page alive until a full collection. */
  once<Result>(work: (draft: Draft) => Result): Result {
    if (!this.results.has(work)) this.results.set(work, work(this));
    return this.results.get(work) as Result;
  }

  /** A function of the support file. The page loads that if the name ends up in its code. */
  support(name: string): t.Identifier {
    return withHints(id(name), { isSupport: true });
  }

  /** Says that this code stands for a site, a mark or a pin, so that the ledger learns its place. Use the result. */
  note(subject: object | string, node: t.Node): t.Node {
    if (node.type === 'ExpressionStatement' && !isOld(node))
      return changed(node, { expression: this.note(subject, node.expression) });
    return withHints(node, { notes: [subject, ...(hintsOf(node).notes ?? [])] });
  }

  /** Adds a setting to the prelude's one call of `setup`. */
  setUp(name: string, value: Operand): void {
    if (!this.settings) this.prelude.push(call('setup', (this.settings = j.objectExpression([]))));
    this.settings.properties.push(j.objectProperty(id(name), literal(value)));
  }
}
