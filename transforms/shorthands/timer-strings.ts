import type * as t from '@babel/types';
import j from 'jscodeshift';
import { parentOf } from '../../src/analyse/ast.js';
import { CodeStrings } from '../../src/analyse/code-string.js';
import { lookUp } from '../../src/analyse/scan.js';
import { HARNESS_CALL } from '../../src/harness/patterns.js';
import { arrow, oneLineBlock } from '../../src/syntax/build.js';
import { Source } from '../../src/syntax/source.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';

/** The analysis follows this string as it is. */
const ONLY_FINISHES = /^\s*finishJSTest\(\);?\s*$/;

/** `setTimeout("debug('late')", 0)` becomes `setTimeout(() => { debug('late'); }, 0)`. */
export const timerStrings: Shorthand = (root, expansion) => {
  root.find(j.CallExpression, { arguments: [{ type: 'StringLiteral' }] }).forEach((path) => {
    const { callee, arguments: args } = nodeAt<t.CallExpression>(path);
    const [string] = args as [t.StringLiteral];
    const timer = expansion.program.refAt(callee);
    const isTimer = timer && /^set(Timeout|Interval)$/.test(timer.name) && !timer.binding!.scope;
    if (!isTimer || !HARNESS_CALL.test(string.value) || ONLY_FINISHES.test(string.value)) return;
    const code = new CodeStrings().parse(string.value, expansion.script);
    // The string runs as a script of its own, which declares globals and sees no locals.
    if (!code || code.statements.length === 0 || code.declared.size > 0 || code.usesThis || code.strict) return;
    if (code.unsafeOffsets.length > 0 || code.free.some(({ name }) => lookUp(timer.scope, name))) return;
    expansion.addSource(new Source(code.text, parentOf(code.statements[0]!) as t.Program));
    expansion.replace(string, arrow(oneLineBlock(code.statements)));
  });
};

export default asTransform(timerStrings);
