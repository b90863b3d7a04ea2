import type * as t from '@babel/types';
import { runsAny } from '../../../src/analyse/ast.js';
import { refOf } from '../../../src/analyse/scan.js';
import { codeOf } from '../draft/file.js';
import { holds, ownerOf } from '../draft/syntax.js';

/** Whether a function's body means the same without the function round it, next to this other code. */
export function canInline(fn: t.Function, neighbours: t.Node[]): boolean {
  const needsFunction = (node: t.Node): boolean =>
    /^(ReturnStatement|ThisExpression)$/.test(node.type) || refOf(node)?.name === 'arguments';
  return !runsAny(fn.body, needsFunction) && !hidesNames(fn, neighbours);
}

/** Whether a function has a variable whose name this other code uses for something else. */
export function hidesNames(fn: t.Function, neighbours: t.Node[]): boolean {
  const declared = codeOf(fn).refs.filter(
    ({ node, declares }) => declares && holds(fn, node) && declaringFunction(node) === fn,
  );
  const names = new Set(declared.map(({ name }) => name));
  return neighbours.some((neighbour) =>
    codeOf(neighbour).refs.some(({ node, name, binding }) => {
      const isOwnLocal =
        binding?.scope && binding.scope.fn.node !== neighbour && holds(neighbour, binding.scope.fn.node);
      return names.has(name) && holds(neighbour, node) && !holds(fn, node) && !isOwnLocal;
    }),
  );
}

function declaringFunction(id: t.Node): t.Node {
  const owner = ownerOf(id);
  return owner.type === 'FunctionDeclaration' && owner.id === id ? ownerOf(owner) : owner;
}
