import { RULES } from '../../transforms/index.js';
import { SUPPORT_FILE, supportDefinitions } from '../../transforms/support-file.js';
import { compiles, parseScript } from '../analyse/parse.js';
import { decline, type Script } from '../analyse/script.js';
import { IMPORTS_HARNESS } from '../harness/patterns.js';
import type { Plan } from '../plan/plan.js';
import { Draft } from '../edit/draft.js';
import { IMPORTS, PRELUDE } from '../edit/editor.js';
import { indentRest, Style } from '../edit/style.js';

export interface RewrittenScripts {
  draft: Draft;
  /** The new code of each script that changed. */
  code: Map<Script, string>;
  /** Code that needs a script element of its own, before or after the page's. */
  prelude?: string;
  epilogue?: string;
}

export interface Supply {
  /** The same subtests run in both the window and a worker. */
  runsTwice: boolean;
  /** The support functions go into the prelude, and are not loaded from the tree's file. */
  inlinesSupport: boolean;
  /** Those that the page's shared helpers call. */
  helpersNeed: string[];
}

export function rewriteScripts(plan: Plan, { runsTwice, inlinesSupport, helpersNeed }: Supply): RewrittenScripts {
  const draft = new Draft(plan, runsTwice);
  helpersNeed.forEach((name) => draft.need(name));
  for (const rule of RULES) rule(draft);
  for (const { script, string } of draft.imports) draft.of(script).replace(string, IMPORTED);
  const home = preludeHome(draft);
  const place = home && preludePlace(home);
  if (home) draft.of(home).insert(place!.offset, PRELUDE);

  const touched = new Set(draft.touched.filter(({ isEdited }) => isEdited).map(({ script }) => script));
  const own = plan.analysis.scripts.filter(
    (script) => (touched.has(script) || script.shifts) && !plan.helpers.has(script),
  );
  const code = new Map(own.map((script) => [script, draft.of(script).finish()]));
  const style = home ? draft.of(home).style : new Style(plan.analysis.scripts.at(-1)?.text ?? '');
  let epilogue = draft.epilogue && style.adapt(draft.epilogue(style));
  const opening = style.adapt(joinSetups(draft.prelude.map((write) => write(style))).join('\n'));
  const inlined = inlinesSupport && !plan.analysis.isHelperAlone ? supportDefinitions(draft.supports) : [];
  const prelude = [...inlined, opening].filter(Boolean).join('\n\n');
  // A helper cannot know what its workers need, so it imports the support file for them.
  const importsSupport = !inlinesSupport && (draft.supports.size > 0 || plan.analysis.isHelperAlone);
  if (importsSupport && draft.imports.length > 0) draft.need('logged_lines');
  for (const { script, urlOf } of draft.imports) {
    const urls = ['testharness.js', ...(importsSupport ? [SUPPORT_FILE] : [])].map((name) =>
      draft.of(script).style.quote(urlOf(name)),
    );
    code.set(
      script,
      code.get(script)!.replace(IMPORTED, () => urls.join(', ')),
    );
  }
  if (home) {
    const text = code.get(home)!.replace(new RegExp(`${PRELUDE}(\\s*\\n)?`), (_marker, blank: string | undefined) => {
      // The marker hid these blank lines from the editor, which drops those that a removal leaves at the top.
      if (!prelude) return blank === undefined ? '' : (/^\s*\n/.exec(home.text.slice(place!.offset))?.[0] ?? '');
      return `${place!.before}${place!.indent}${indentRest(prelude, place!.indent)}\n\n`;
    });
    code.set(home, text);
  }
  const last = epilogue ? epilogueHome(draft, home) : undefined;
  if (last) {
    const text = code.get(last) ?? last.text;
    const { indent } = preludePlace(last);
    code.set(
      last,
      `${text.trimEnd()}\n${text.trim() === '' ? '' : '\n'}${indent}${indentRest(epilogue!, indent)}${/\n[ \t]*$/.exec(text)?.[0] ?? '\n'}`,
    );
    epilogue = undefined;
  }
  for (const [script, text] of code) {
    if (text === script.code.text) code.delete(script);
    else requireValid(script, text);
  }
  return { draft, code, prelude: home ? undefined : prelude || undefined, epilogue };
}

/** Stands for the URLs in an `importScripts`. */
const IMPORTED = `"${IMPORTS}"`;

/** Several calls of `setup` in a row read better as one. */
function joinSetups(parts: string[]): string[] {
  const lines = parts.flatMap((part) => part.split('\n'));
  const settings = lines.flatMap((line) => /^setup\(\{ (.*) \}\);$/.exec(line)?.[1] ?? []);
  const first = lines.findIndex((line) => line.startsWith('setup({'));
  return lines.flatMap((line, index) =>
    index === first ? [`setup({ ${settings.join(', ')} });`] : line.startsWith('setup({') ? [] : [line],
  );
}

/** The script at whose end the epilogue can go: the page's last, if that is sure to get there. */
function epilogueHome({ plan }: Draft, home: Script | undefined): Script | undefined {
  const { scripts, document } = plan.analysis;
  if (!document) return home;
  const element = document.markup.elements.findLast(
    (candidate) => candidate.tag === 'script' && !document.epilogues.includes(candidate),
  );
  const last = scripts.find((script) => script.element === element && script.goal === 'classic' && !script.subframe);
  const mayStop = plan.uncaughtErrors !== 'fail' || plan.baseline?.threw || plan.parsedFlag.expected;
  const isOwn =
    last &&
    !last.helper &&
    !last.loadedTwice &&
    !plan.analysis.servesWorker &&
    !element!.attributes.some(({ name }) => name === 'defer' || name === 'async');
  // A load handler in a later tag has to be added first.
  const isLast = !scripts.some(
    ({ goal, element: other, subframe }) =>
      goal === 'handler' && !subframe && other!.tag === 'body' && other!.start > element!.start,
  );
  return isOwn && isLast && !mayStop && !/-->\s*$/.test(last.text) ? last : undefined;
}

/** The script at whose top the prelude can go: the test's own, and run before any other that changed. */
function preludeHome(draft: Draft): Script | undefined {
  const { scripts, document, servesWorker } = draft.plan.analysis;
  const own = scripts.filter((script) => !draft.plan.helpers.has(script));
  if (!document || (servesWorker && own.some(({ text }) => IMPORTS_HARNESS.test(text))))
    return own.findLast(({ text }) => text.includes('js-test')) ?? own.at(-1);
  const edited = new Set(draft.touched.filter(({ isEdited }) => isEdited).map(({ script }) => script));
  const first = scripts.find((script) => edited.has(script) && !script.subframe && own.includes(script));
  const isEarlierActive = (script: Script): boolean =>
    draft.plan.helpers.get(script)?.opensSubtests === true || /\bisJsTest\b/.test(script.text);
  if (scripts.slice(0, first && scripts.indexOf(first)).some(isEarlierActive)) return undefined;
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
    scripts.some(({ subframe }) => subframe) &&
    document.markup.elements.some(({ tag, start }) => /frame$|^object$/.test(tag) && start < first.element!.start);
  return mayFollowError || runsLater || frameIsEarlier || first.program.directives.length > 0 ? undefined : first;
}

function preludePlace({ text, program, comments }: Script): { offset: number; before: string; indent: string } {
  const imports = program.body.findLast(
    (statement) =>
      !statement.type.endsWith('Declaration') && /importScripts\(/.test(text.slice(statement.start!, statement.end!)),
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
