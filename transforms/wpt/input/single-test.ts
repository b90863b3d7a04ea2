import { callOf, isWritten } from '../../../src/analyse/ast.js';
import type { ExportRule } from '../draft/draft.js';
import { arrow, declare, id } from '../../../src/syntax/build.js';
import { js } from '../../../src/syntax/template.js';
import { replace } from '../draft/edit.js';
import { textOfNode } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { calleeName, globalName } from '../draft/syntax.js';

/** A page that is a single test can have no `promise_test`. So it first becomes a page with one `async_test`. */
export const singleTest: ExportRule = (draft) => {
  const setup = draft.pageScripts
    .flatMap(({ program }) => program.body)
    .find(
      (statement) =>
        statement.type === 'ExpressionStatement' &&
        calleeName(statement.expression) === 'setup' &&
        /single_test/.test(textOfNode(statement)),
    );
  if (!setup) return;
  const nodes = draft.pageScripts.flatMap((code) => code.nodes);
  const ends = nodes.filter((node) => globalName(node) === 'done');
  if (textOfNode(setup).includes(',') || ends.some(isWritten))
    block(
      setup,
      'eventSender',
      'The page is a single test with settings or an end of its own, and cannot wait for input.',
    );
  const name = nodes.some((node) => node.type === 'Identifier' && node.name === 't') ? 'pageTest' : 't';
  replace(setup, declare('const', name, js`async_test()`));
  for (const end of ends) {
    const done = js`${id(name)}.done()`;
    replace(callOf(end) ?? end, callOf(end) ? done : arrow(done));
  }
};
