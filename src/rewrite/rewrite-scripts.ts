import { RULES } from '../../transforms/index.js';
import { helperDefinitions } from '../../transforms/local-helpers.js';
import { compiles, parseScript } from '../analyse/parse.js';
import { decline, type Script } from '../analyse/script.js';
import type { Plan } from '../plan/plan.js';
import { Draft } from '../edit/draft.js';
import { PRELUDE } from '../edit/editor.js';
import { indentRest, Style } from '../edit/style.js';

export interface RewrittenScripts {
  draft: Draft;
  /** The new code of each script that changed. */
  code: Map<Script, string>;
  /** Code that needs a script element of its own, before or after the page's. */
  prelude?: string;
  epilogue?: string;
}

export function rewriteScripts(plan: Plan, runsTwice: boolean): RewrittenScripts {
  const draft = new Draft(plan, runsTwice);
  for (const rule of RULES) rule(draft);
  const home = preludeHome(draft);
  const place = home && preludePlace(home);
  if (home) draft.of(home).insert(place!.offset, PRELUDE);

  // Subtests are numbered in the order in which the scripts are written.
  const touched = new Set(draft.touched.filter(({ isEdited }) => isEdited).map(({ script }) => script));
  const code = new Map(
    plan.analysis.scripts.filter((script) => touched.has(script)).map((script) => [script, draft.of(script).finish()]),
  );
  const style = home ? draft.of(home).style : new Style(plan.analysis.scripts.at(-1)?.text ?? '');
  let epilogue = draft.epilogue && style.adapt(draft.epilogue(style));
  const opening = draft.prelude.map((write) => write(style)).join('\n');
  const prelude = style.adapt([opening, ...helperDefinitions(draft, style)].filter(Boolean).join('\n\n'));
  if (home) {
    const text = code.get(home)!.replace(new RegExp(`${PRELUDE}(\\s*\\n)?`), (_marker, blank: string | undefined) => {
      // The marker hid these blank lines from the editor, which drops those that a removal leaves at the top.
      if (!prelude) return blank === undefined ? '' : (/^\s*\n/.exec(home.text.slice(place!.offset))?.[0] ?? '');
      return `${place!.before}${place!.indent}${indentRest(prelude, place!.indent)}\n\n`;
    });
    code.set(home, !plan.analysis.document && epilogue ? `${text.trimEnd()}\n\n${epilogue}\n` : text);
    if (!plan.analysis.document) epilogue = undefined;
  }
  for (const [script, text] of code) {
    if (text === script.text) code.delete(script);
    else requireValid(script, text);
  }
  return { draft, code, prelude: home ? undefined : prelude || undefined, epilogue };
}

/** The script at whose top the prelude can go: the test's own, and run before any other that changed. */
function preludeHome(draft: Draft): Script | undefined {
  const { scripts, document, servesWorker } = draft.plan.analysis;
  if (servesWorker || !document) return scripts.findLast(({ text }) => text.includes('js-test')) ?? scripts.at(-1);
  const edited = new Set(draft.touched.filter(({ isEdited }) => isEdited).map(({ script }) => script));
  const first = scripts.find((script) => edited.has(script) && !script.frame);
  if (
    !first ||
    first.goal !== 'classic' ||
    first.helper ||
    first.loadedTwice ||
    first.element!.start < document.harness[0]!.start
  )
    return undefined;
  const mayFollowError = draft.plan.uncaughtErrors !== 'fail' && (document.hasBrokenScript || scripts[0] !== first);
  const runsLater = first.element!.attributes.some(({ name }) => name === 'defer' || name === 'async');
  // A frame that is earlier in the page may load before the script runs. Strict mode would change what eval means.
  const frameIsEarlier =
    scripts.some(({ frame }) => frame) &&
    document.markup.elements.some(({ tag, start }) => /frame$|^object$/.test(tag) && start < first.element!.start);
  return mayFollowError || runsLater || frameIsEarlier || first.program.directives.length > 0 ? undefined : first;
}

function preludePlace({ text, program, comments }: Script): { offset: number; before: string; indent: string } {
  const imports = program.body.findLast((statement) =>
    /importScripts\([^)]*js-test/.test(text.slice(statement.start!, statement.end!)),
  );
  const first = program.body[0];
  const header = comments
    .filter(
      ({ end, value }) =>
        end! <= (first?.start ?? 0) &&
        (/Copyright|License|META:/i.test(value) || text.startsWith('<!--', end! - value.length - 4)),
    )
    .at(-1);
  const after = imports ?? program.directives.at(-1) ?? header;
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', first?.start ?? 0) + 1, first?.start ?? 0))![0];
  const start = after?.end ?? 0;
  const lineEnd = /^[ \t\r]*\n/.exec(text.slice(start))?.[0].length;
  return { offset: start + (lineEnd ?? 0), before: lineEnd === undefined && start > 0 ? '\n' : '', indent };
}

// Nothing is written that a browser would not parse, whatever a rule got wrong.
function requireValid(script: Script, text: string): void {
  if (script.goal === 'classic' && compiles(text)) return;
  const parsed = parseScript(text, script.goal);
  if ('error' in parsed)
    decline(
      script,
      0,
      'unsupported-check',
      `The rewritten script would not parse (${parsed.error}), near: ${text.slice(Math.max(0, parsed.offset - 30), parsed.offset + 30).replace(/\s+/g, ' ')}`,
    );
}
