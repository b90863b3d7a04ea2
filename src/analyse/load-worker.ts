import type * as t from '@babel/types';
import { HARNESS_CALL, HARNESS_SCRIPT } from '../harness/patterns.js';
import { declineAt } from '../model/declined.js';
import { wholeFile } from '../read/embedded-code.js';
import { requireOrdinaryText, type SourceFile } from '../read/source-file.js';
import { callOf, lastName, memberOn, nodesIn, propertyName, runsAny, stringValue, targetOf } from './ast.js';
import type { CallGraph } from './call-graph.js';
import type { Definitions } from './definitions.js';
import { parseShared } from './helper-cache.js';
import type { PageLoader } from './load-page.js';
import type { PageProgram } from './program.js';
import { decline, type Script } from './script.js';
import type { Site } from './site.js';
import { templateOf } from './template.js';

/** The analysis of a page that may start a worker. */
interface Starter {
  program: PageProgram;
  calls: CallGraph;
  values: Definitions;
  sites: readonly Site[];
}

export interface WorkerScripts {
  /** The script that `startWorker` names. */
  file: SourceFile;
  /** The helpers that it imports, and then that script. */
  scripts: Script[];
  harnessUrl: string;
}

/** The worker that the page starts with `startWorker`, if any. */
export function loadWorker(loader: PageLoader, starter: Starter, page: SourceFile): WorkerScripts | undefined {
  const [start, another] = starter.sites.filter(({ kind, fn }) => kind === 'worker' && starter.calls.isReachable(fn));
  if (!start) return undefined;
  if (another)
    decline(
      another.fn.script,
      another.node,
      'unsupported-worker',
      'The page starts more than one worker, and their results cannot be told apart.',
      { remedy: 'Give each worker a page of its own.' },
    );
  rejectUseOfProtocol(starter, start);
  const file = workerFile(loader, starter, start, page);
  const scripts: Script[] = [];
  const visited = new Set<SourceFile>();
  let harnessUrl: string | undefined;
  const add = (source: SourceFile): void => {
    if (visited.has(source)) return;
    visited.add(source);
    requireOrdinaryText(source);
    const helper = source !== file;
    // A test of importScripts may import a script that is invalid on purpose.
    const script = parseShared(
      { file: source, code: wholeFile(source), goal: 'classic', helper },
      helper ? HARNESS_CALL : /^/,
    );
    if (!script) return;
    for (const argument of importedBy(script.program)) {
      const url = stringValue(argument) ?? '';
      const imported = HARNESS_SCRIPT.test(url) ? undefined : loader.linkedFile(url, file);
      if (imported) add(imported);
      else if (HARNESS_SCRIPT.test(url)) harnessUrl = url;
      // The new harness is set up right after the statement that imports it, which must be before the checks run.
      if (HARNESS_SCRIPT.test(url) && !runsAny(script.program, (node) => node === argument))
        decline(script, argument, 'unsupported-worker', 'The worker imports js-test.js inside a function.', {
          remedy: 'Move this importScripts() to the top level of the script.',
        });
    }
    scripts.push(script);
  };
  add(file);
  if (!harnessUrl)
    declineAt(file, 0, 'unsupported-worker', 'The worker does not import js-test.js by a plain URL.', {
      remedy:
        'Start it with new Worker() or new SharedWorker() in place of startWorker(), check its messages in the page, and regenerate the baseline.',
    });
  return { file, scripts, harnessUrl };
}

/** Declines a page that takes part in the messages between js-test.js and the worker. */
function rejectUseOfProtocol({ program }: Starter, start: Site): void {
  const target = targetOf(start.node);
  for (const { node, scope } of (target && program.refAt(target)?.binding?.refs) ?? []) {
    const member = memberOn(node);
    const handler = propertyName(member) === 'port' ? memberOn(member!) : member;
    // `worker.onmessage = …` replaces the handler that printed the worker's results.
    if (propertyName(handler) === 'onmessage')
      decline(scope.fn.script, node, 'unsupported-worker', 'The page takes over the messages that carry the results.', {
        remedy: 'Listen with addEventListener("message", …), and leave onmessage to the harness.',
      });
    // `worker.port.postMessage("IMPORT:test.js")` has the js-test.js of a shared worker import that script.
    const [command] = templateOf(propertyName(handler) === 'postMessage' ? callOf(handler!)?.arguments[0] : undefined);
    if (typeof command === 'string' && command.startsWith('IMPORT:'))
      decline(scope.fn.script, node, 'unsupported-worker', 'The page has js-test.js import a script into the worker.', {
        remedy: 'Delete this message, give the URL of that script to startWorker(), and run again with --noverify.',
      });
  }
}

function workerFile(loader: PageLoader, { values }: Starter, { args, fn, node }: Site, page: SourceFile): SourceFile {
  const urls = new Set(args[0] ? values.sourcesOf(args[0]).map(withoutQuery) : []);
  const [url] = urls;
  if (url === undefined || urls.size > 1)
    decline(fn.script, node, 'missing-file', "The name of the worker's script is computed.", {
      remedy: 'Write the name out, as in startWorker("resources/worker.js?" + query).',
    });
  return (
    loader.linkedFile(url, page) ??
    decline(fn.script, node, 'missing-file', `The worker's script ${url} cannot be found.`, {
      remedy: 'Restore the script, or correct its URL.',
    })
  );
}

/** `worker.js` for `"worker.js?" + name`. Undefined where the path is computed too. */
function withoutQuery(url: t.Node): string | undefined {
  const [start, ...rest] = templateOf(url);
  return typeof start === 'string' && (rest.length === 0 || /[?#]/.test(start))
    ? start.replace(/[?#][^]*/, '')
    : undefined;
}

function importedBy(program: t.Program): t.Node[] {
  return nodesIn(program).flatMap((node) =>
    node.type === 'CallExpression' && lastName(node.callee) === 'importScripts' ? node.arguments : [],
  );
}
