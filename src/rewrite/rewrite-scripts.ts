import type * as t from '@babel/types';
import { RULES } from '../../transforms/index.js';
import { SUPPORT_FILE, supportDefinitions } from '../../transforms/support-file.js';
import { parseScript } from '../analyse/parse.js';
import { decline, type Script } from '../analyse/script.js';
import { Draft } from '../edit/draft.js';
import type { Plan } from '../plan/plan.js';
import { blankLine, literal } from '../syntax/build.js';
import { copyTree } from '../syntax/copy.js';
import { rejectMarkers, withoutNotes } from '../syntax/markers.js';
import { Source } from '../syntax/source.js';
import { MisprintError, Writer, type Setting } from '../syntax/writer.js';
import { epilogueHome, preludeHome, preludeOffset } from './homes.js';

/** Its texts still have the markers of their notes, which `placesIn` takes out. */
export interface RewrittenScripts {
  draft: Draft;
  /** The new code of each script that changed. */
  code: Map<Script, string>;
  /** Code that needs a script element of its own, before or after the page's. */
  prelude?: string;
  epilogue?: string;
  /** The functions of the support file that the page needs. */
  supports: Set<string>;
  notes: Writer['notes'];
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
  helpersNeed.forEach((name) => draft.supports.add(name));
  for (const rule of RULES) rule(draft);
  for (const { string, urlOf } of draft.imports) draft.replace(string, literal(urlOf('testharness.js')));
  const rewritten = write(draft);

  // Only the written code shows which support functions are needed, so a script that has to supply them is written again.
  const isHelper = plan.lifecycle.form === 'helper';
  if (inlinesSupport && !isHelper && rewritten.supports.size > 0) {
    const definitions = supportDefinitions(rewritten.supports).flatMap((text) => [blankLine(), verbatim(draft, text)]);
    draft.prelude.unshift(...definitions.slice(1), ...(draft.prelude.length > 0 ? [blankLine()] : []));
    return write(draft);
  }
  // A helper cannot know what its workers need, so it imports the support file for them.
  if (!inlinesSupport && draft.imports.length > 0 && (rewritten.supports.size > 0 || isHelper)) {
    draft.supports.add('logged_lines');
    for (const { string, urlOf } of draft.imports) draft.replace(string, [string, literal(urlOf(SUPPORT_FILE))]);
    return write(draft);
  }
  return rewritten;
}

function write(draft: Draft): RewrittenScripts {
  const { analysis, helpers } = draft.plan;
  const writer = new Writer(draft);
  const home = preludeHome(draft);
  const last = draft.epilogue.length > 0 ? epilogueHome(draft, home) : undefined;
  const written = (script: Script | undefined, source: Source, setting: Setting): string => {
    try {
      return writer.write(source, setting);
    } catch (error) {
      if (script && error instanceof MisprintError) decline(script, 0, 'unsupported-check', error.message);
      throw error;
    }
  };

  const code = new Map<Script, string>();
  for (const script of analysis.scripts) {
    const { file, goal, element } = script;
    const hasPrelude = script === home && draft.prelude.length > 0;
    if (helpers.has(script) || !(draft.isEdited(script) || script.shifts || hasPrelude || script === last)) continue;
    rejectMarkers(file);
    const text = written(script, draft.sourceOf(script.program), {
      goal,
      isInHtml: goal !== 'handler' && element?.foreign === false && script.code.start > 0,
      style: draft.styleOf(script),
      prelude: script === home ? { after: preludeOffset(script), statements: draft.prelude } : undefined,
      epilogue: script === last ? draft.epilogue : undefined,
    });
    if (withoutNotes(text) !== script.code.text) code.set(script, text);
  }
  const ownElement = (statements: t.Node[]): string | undefined => {
    if (statements.length === 0) return undefined;
    const model = home ?? analysis.scripts.at(-1);
    const setting = { goal: 'classic', isInHtml: true, style: model && draft.styleOf(model) } as const;
    return written(model, sourceOf(draft, ''), { ...setting, epilogue: statements }).trim();
  };
  const [prelude, epilogue] = [ownElement(home ? [] : draft.prelude), ownElement(last ? [] : draft.epilogue)];
  const supports = new Set([...draft.supports, ...writer.supports]);
  return { draft, code, prelude, epilogue, supports, notes: writer.notes };
}

function sourceOf(draft: Draft, text: string): Source {
  const { program } = parseScript(text, 'classic') as { program: t.Program };
  return draft.addSource(new Source(text, copyTree(program).get(program) as t.Program));
}

/** Code of this project's own, which is written as it stands, with its comments. */
function verbatim(draft: Draft, text: string): t.Node {
  const source = sourceOf(draft, text);
  return source.contentsOf(source.program);
}
