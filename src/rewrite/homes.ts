// Where the prelude and the epilogue go. Without a home, each gets a script element of its own.
import { lastName, runsAny } from '../analyse/ast.js';
import type { Script } from '../analyse/script.js';
import type { Draft } from '../edit/draft.js';
import { IMPORTS_HARNESS } from '../harness/patterns.js';

/** The script at whose end the epilogue can go: the page's last, if that is sure to get there. */
export function epilogueHome({ plan }: Draft, home: Script | undefined): Script | undefined {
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
export function preludeHome(draft: Draft): Script | undefined {
  const { scripts, document, servesWorker } = draft.plan.analysis;
  const own = scripts.filter((script) => !draft.plan.helpers.has(script));
  if (!document || (servesWorker && own.some(({ text }) => IMPORTS_HARNESS.test(text))))
    return own.findLast(({ text }) => text.includes('js-test')) ?? own.at(-1);
  const first = scripts.find((script) => draft.isEdited(script) && !script.subframe && own.includes(script));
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

/** The prelude comes after a script's imports, its directives and its licence. */
export function preludeOffset({ text, program, comments }: Script): number {
  const imports = (text.includes('importScripts') ? program.body : []).findLast(
    (statement) =>
      !statement.type.endsWith('Declaration') &&
      runsAny(statement, (node) => node.type === 'CallExpression' && lastName(node.callee) === 'importScripts'),
  );
  const header = comments.findLast(
    ({ end, value }) =>
      end! <= (program.body[0]?.start ?? 0) &&
      (/Copyright|License|META:/i.test(value) || text.startsWith('<!--', end! - value.length - 4)),
  );
  return (imports ?? program.directives.at(-1) ?? header)?.end ?? 0;
}
