import type * as t from '@babel/types';
import j from 'jscodeshift';
import { bodyOf } from '../../src/analyse/ast.js';
import { call } from '../../src/syntax/build.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';

/**
 * Finishing twice does no harm in testharness.js, so `if (wasFinishJSTestCalled) return;` can go.
 * It becomes a call that does nothing, which a later rule removes.
 */
export const finishGuards: Shorthand = (root, expansion) => {
  root.find(j.IfStatement).forEach((path) => {
    const guard = nodeAt<t.IfStatement>(path);
    const flag = expansion.program.refAt(guard.test);
    const [only, another] = bodyOf(guard.consequent);
    const onlyReturns = only?.type === 'ReturnStatement' && !only.argument && !another && !guard.alternate;
    if (flag?.name === 'wasFinishJSTestCalled' && !flag.binding!.scope && onlyReturns)
      expansion.replace(guard, call('isSuccessfullyParsed'));
  });
};

export default asTransform(finishGuards);
