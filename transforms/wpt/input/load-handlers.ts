import type * as t from '@babel/types';
import { lastName, stringValue } from '../../../src/analyse/ast.js';
import type { ExportDraft } from '../draft/draft.js';
import type { ExportCode } from '../draft/file.js';
import { calleeName, globalName } from '../draft/syntax.js';

/** Code that the page has the browser run once it has loaded. */
export interface LoadHandler {
  /** The statement that adds it, or the `onload` attribute of the body. */
  addedBy: t.Statement | ExportCode;
  /** A function, its name, or the attribute's code. Left out for a bare `t.step_func_done()`. */
  handler?: t.Node;
  endsTest: boolean;
}

/** In the order in which they run. */
export function loadHandlersOf(draft: ExportDraft): LoadHandler[] {
  const found = draft.pageScripts.flatMap((code): [string, LoadHandler][] => {
    if (code.event)
      return code.event === 'onload' && code.element!.tag === 'body'
        ? [['load', { addedBy: code, handler: code.program, endsTest: false }]]
        : [];
    return code.program.body.flatMap((statement): [string, LoadHandler][] => {
      const [type = '', listener] =
        (statement.type === 'ExpressionStatement' && listenerOf(statement.expression)) || [];
      if (!listener) return [];
      const wrapper = listener.type === 'CallExpression' && /^step_func(_done)?$/.exec(lastName(listener.callee) ?? '');
      const handler = wrapper ? listener.arguments[0] : listener;
      return [[type, { addedBy: statement, handler, endsTest: Boolean(wrapper && wrapper[1]) }]];
    });
  });
  return ['DOMContentLoaded', 'load'].flatMap((wanted) =>
    found.flatMap(([type, each]) => (type === wanted ? each : [])),
  );
}

function listenerOf(node: t.Node): [type: string | undefined, listener: t.Node | undefined] | undefined {
  if (node.type === 'AssignmentExpression' && globalName(node.left) === 'onload') return ['load', node.right];
  if (node.type !== 'CallExpression' || lastName(node.callee) !== 'addEventListener') return undefined;
  const type = stringValue(node.arguments[0]);
  const isOnDocument = node.callee.type === 'MemberExpression' && globalName(node.callee.object) === 'document';
  return calleeName(node) || (isOnDocument && type === 'DOMContentLoaded') ? [type, node.arguments[1]] : undefined;
}
