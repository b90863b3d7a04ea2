import type * as t from '@babel/types';
import { anyNode, lastName, nodesIn } from './ast.js';

const DECLARES_DEBUG = /\bfunction debug\s*\(/;
/** All that js-test.js's own debug() names, but for its variables. */
const NAMES_IN_DEBUG = new Set([
  ...['document', 'self', 'window', 'createElement', 'getElementById', 'appendChild', 'innerHTML'],
  ...['getOrCreateTestElement', '_lazyTestResults', 'push'],
]);
const STRINGS_IN_DEBUG = /^(console|span|div|p|<br ?\/?>)$/;

/**
 * The declarations with which a script repeats the debug() of js-test.js, so as to serve pages that do not load it:
 *
 *     function debug(msg) {
 *         var span = document.createElement("span");
 *         getOrCreateTestElement("console", "div").appendChild(span);
 *         span.innerHTML = msg + '<br />';
 *     }
 *
 * In a js-test page they change nothing.
 */
export function findHarnessCopies(program: t.Program, text: string): t.FunctionDeclaration[] {
  if (!DECLARES_DEBUG.test(text)) return [];
  const declarations = program.body.filter((statement) => statement.type === 'FunctionDeclaration');
  const debug = declarations.findLast(({ id }) => id!.name === 'debug');
  if (!debug || !onlyPrints(debug)) return [];
  const isNamedIn = (outer: t.Node, name: string): boolean =>
    anyNode(outer, (node) => node.type === 'Identifier' && node.name === name);
  const findsConsole = (declaration: t.FunctionDeclaration): boolean =>
    declaration.id!.name === 'getOrCreateTestElement' &&
    program.body.every(
      (other) => other === declaration || isNamedIn(other, declaration.id!.name) === (other === debug),
    );
  return declarations.filter((declaration) => declaration === debug || findsConsole(declaration));
}

/** Whether the function adds its one argument to `#console` as HTML, and does nothing else. */
function onlyPrints({ params, body }: t.FunctionDeclaration): boolean {
  const [message, another] = params;
  if (message?.type !== 'Identifier' || another) return false;
  const variables = nodesIn(body).flatMap((node) => (node.type === 'VariableDeclarator' ? lastName(node.id) : []));
  const isForeign = (node: t.Node): boolean => {
    if (node.type === 'Identifier')
      return !NAMES_IN_DEBUG.has(node.name) && ![message.name, ...variables].includes(node.name);
    if (node.type === 'StringLiteral') return !STRINGS_IN_DEBUG.test(node.value);
    if (node.type === 'IfStatement') return lastName(node.test) !== '_lazyTestResults';
    return !/^((Block|Expression|Empty)Statement|Variable\w+|(Call|Member|Assignment|Binary)Expression)$/.test(
      node.type,
    );
  };
  const showsMessage = (node: t.Node): boolean =>
    node.type === 'AssignmentExpression' &&
    lastName(node.left) === 'innerHTML' &&
    anyNode(node.right, (part) => lastName(part) === message.name);
  return (
    !anyNode(body, isForeign) &&
    anyNode(body, showsMessage) &&
    anyNode(body, (node) => node.type === 'Identifier' && node.name === 'appendChild') &&
    anyNode(body, (node) => node.type === 'StringLiteral' && node.value === 'console')
  );
}
