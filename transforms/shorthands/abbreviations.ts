import type * as t from '@babel/types';
import j from 'jscodeshift';
import { id } from '../../src/syntax/build.js';
import { fromTemplate } from '../../src/syntax/template.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';

/** A function that only abbreviates other code gives way to it: `minorGC()` becomes `GCController.minorCollect()`. */
export const abbreviations: Shorthand = (root, expansion) => {
  root.find(j.CallExpression).forEach((path) => {
    const call = nodeAt<t.CallExpression>(path);
    const row = expansion.harnessFunctionAt(call.callee);
    if (row?.kind === 'shorthand')
      expansion.replace(call, fromTemplate(row.becomes, call.arguments[0] ?? id('undefined')));
  });
};

export default asTransform(abbreviations);
