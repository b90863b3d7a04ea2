import type * as t from '@babel/types';
import { parseScript, type ScriptGoal } from '../analyse/parse.js';
import { partitionPoint } from '../model/collections.js';
import { statementList } from './build.js';
import type { Edits } from './edits.js';
import { indentAt } from './indentation.js';
import { PRELUDE, settleLayout, withoutNotes } from './markers.js';
import { fitScriptElement } from './script-element.js';
import { ShapeCheck, withDirectives } from './shape.js';
import type { Source } from './source.js';
import { Splicer } from './splicer.js';
import { Style } from './style.js';

export interface Setting {
  goal: ScriptGoal;
  /** The code stands inside a `<script>` of an HTML page. */
  isInHtml: boolean;
  /** By default that of the script itself. */
  style?: Style;
  /** Statements to go in near the top: at the start of the line after this offset, if nothing else is on its own. */
  prelude?: { after: number; statements: t.Node[] };
  epilogue?: t.Node[];
}

/** The written text does not parse, or parses as other code than was meant. */
export class MisprintError extends Error {}

/** Writes the new text of scripts. Each text still has the markers of its notes. */
export class Writer {
  /** The functions of the support file that the written code calls. */
  readonly supports = new Set<string>();
  /** What each number in a text's markers stands for. */
  readonly notes: { subject: unknown; node: t.Node }[] = [];

  constructor(private readonly edits: Edits) {}

  /** Throws `MisprintError`. */
  write(source: Source, setting: Setting): string {
    const splicer = this.splicerFor(setting.style ?? new Style(source.text), setting.goal);
    const prelude = statementList(setting.prelude?.statements ?? []);
    const epilogue = statementList(setting.epilogue ?? []);
    const indent = indentAt(source.text, source.program.body[0]?.start ?? 0);
    const print = (nodes: t.Node[]): string =>
      indent + settleLayout(splicer.statements(nodes, { indent, oldIndent: indent, isOneLine: false }));

    const after = setting.prelude?.after ?? 0;
    const lineEnd = /^[ \t\r]*\n/.exec(source.text.slice(after, after + 200))?.[0].length;
    const offset = after + (lineEnd ?? 0);
    const [head, rest] = [
      splicer.splice(source, { start: 0, end: offset }),
      splicer.splice(source, { start: offset, end: source.text.length }),
    ];
    let text = settleLayout(head + PRELUDE + rest).replace(/\ufdec(\s*\n)?/, (_, blank: string | undefined) => {
      if (prelude.length > 0) return `${lineEnd === undefined && after > 0 ? '\n' : ''}${print(prelude)}\n\n`;
      // Blank lines at the top stay only if they were there before.
      return blank === undefined ? '' : (/^\s*\n/.exec(source.text.slice(offset))?.[0] ?? '');
    });
    if (epilogue.length > 0) {
      const ending = /\n[ \t]*$/.exec(text.slice(-200))?.[0] ?? '\n';
      text = `${text.trimEnd()}\n${text.trim() === '' ? '' : '\n'}${print(epilogue)}${ending}`;
    }
    if (setting.isInHtml) text = fitScriptElement(text);
    for (const name of splicer.supports) this.supports.add(name);

    const check = new ShapeCheck(this.edits, withoutNotes(text));
    const old = [...source.program.directives, ...check.withStretches(source.program.body)];
    const place = partitionPoint(old, ({ start }) => start! < offset);
    requireShape(check, setting.goal, [...old.toSpliced(place, 0, ...prelude), ...epilogue]);
    return text;
  }

  /** The text that an expression would have at the place of an old node, for a rule that chooses a layout by it. */
  preview(expression: t.Node, place: t.Node, style: Style): string {
    const splicer = new Splicer(this.edits, style, () => 0);
    return withoutNotes(splicer.expression(expression, undefined, splicer.layoutAt(this.edits.sourceOf(place), place)));
  }

  private splicerFor(style: Style, goal: ScriptGoal): Splicer {
    const splicer = new Splicer(this.edits, style, (subject, node) => this.notes.push({ subject, node }) - 1);
    splicer.isOneLine = goal === 'handler';
    return splicer;
  }
}

// Nothing is written that a browser would read otherwise than the rules meant it.
function requireShape(check: ShapeCheck, goal: ScriptGoal, meant: t.Node[]): void {
  const { text } = check;
  const parsed = parseScript(text, goal);
  if ('program' in parsed && check.sameStatements(meant, withDirectives(parsed.program))) return;
  const [problem, offset] =
    'error' in parsed
      ? [`would not parse (${parsed.error})`, parsed.offset]
      : ['would mean something else', check.offset];
  const near = text.slice(Math.max(0, offset - 30), offset + 50).replace(/\s+/g, ' ');
  throw new MisprintError(`The rewritten script ${problem}, near: ${near}`);
}
