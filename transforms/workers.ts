import { assigningStatement, lastName, parentOf, statementOf, stringValue, targetOf } from '../src/analyse/ast.js';
import { HARNESS_SCRIPT } from '../src/harness/patterns.js';
import type { Rule } from '../src/edit/draft.js';
import { call, id } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';

/** Turns `startWorker` into `fetch_tests_from_worker`, and has a worker import testharness.js. */
export const workers: Rule = (draft) => {
  const { sites, helpers } = draft.plan;
  const { program, resourceUrl } = draft.plan.analysis;
  for (const { node, args } of sites.filter(({ kind }) => kind === 'worker')) {
    const worker = js`new ${id(stringValue(args[1]) === 'shared' ? 'SharedWorker' : 'Worker')}(${args[0]})`;
    const target = statementOf(node) ? undefined : targetOf(node)!;
    draft.replace(node, target ? worker : call('fetch_tests_from_worker', worker));
    if (target) draft.insertAfter(assigningStatement(target)!, call('fetch_tests_from_worker', target));
  }
  for (const [script, { strings }] of program.scans) {
    for (const string of script.text.includes('importScripts') && !helpers.has(script) ? strings : []) {
      const taker = parentOf(string)!;
      if (
        string.type !== 'StringLiteral' ||
        taker.type !== 'CallExpression' ||
        lastName(taker.callee) !== 'importScripts' ||
        !HARNESS_SCRIPT.test(string.value)
      )
        continue;
      draft.imports.push({ string, urlOf: (name) => resourceUrl(name, script.file.path, string.value) });
    }
  }
};
