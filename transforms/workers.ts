import { assigningStatement, lastName, parentOf, statementOf, stringValue, targetOf } from '../src/analyse/ast.js';
import { HARNESS_SCRIPT } from '../src/harness/patterns.js';
import { decline } from '../src/analyse/script.js';
import type { Rule } from '../src/edit/draft.js';

/** Turns `startWorker` into `fetch_tests_from_worker`, and has a worker import testharness.js. */
export const workers: Rule = (draft) => {
  const { sites, helpers } = draft.plan;
  const { program, resourceUrl } = draft.plan.analysis;
  for (const { node, args, fn } of sites.filter(({ kind }) => kind === 'worker')) {
    const script = draft.of(fn.script);
    const type = args[1] ? stringValue(args[1]) : 'dedicated';
    if (type !== 'shared' && type !== 'dedicated')
      decline(fn.script, node, 'unsupported-worker', 'Only dedicated and shared workers are supported.');
    const worker = (): string => `new ${type === 'shared' ? 'SharedWorker' : 'Worker'}(${script.text(args[0]!)})`;
    if (statementOf(node)) {
      script.replace(node, () => `fetch_tests_from_worker(${worker()})`);
      continue;
    }
    const target = targetOf(node);
    const statement =
      (target && assigningStatement(target)) ??
      decline(fn.script, node, 'unsupported-worker', 'The result of startWorker is used inside an expression.');
    script.replace(node, worker);
    script.replaceStatement(statement, () => [
      script.text(statement),
      `fetch_tests_from_worker(${script.text(target!)});`,
    ]);
  }
  for (const [script, { strings }] of program.scans) {
    for (const string of script.text.includes('importScripts') && !helpers.has(script) ? strings : []) {
      const call = parentOf(string)!;
      if (
        string.type !== 'StringLiteral' ||
        call.type !== 'CallExpression' ||
        lastName(call.callee) !== 'importScripts' ||
        !HARNESS_SCRIPT.test(string.value)
      )
        continue;
      draft.imports.push({ script, string, urlOf: (name) => resourceUrl(name, script.file.path, string.value) });
    }
  }
};
