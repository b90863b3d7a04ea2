import type * as t from '@babel/types';
import j from 'jscodeshift';
import { statementOf } from '../../src/analyse/ast.js';
import { call, j as build, statement } from '../../src/syntax/build.js';
import { isInList } from '../../src/syntax/statements.js';
import { js } from '../../src/syntax/template.js';
import { takesOutput } from './callbacks.js';
import { asTransform, nodeAt, type Shorthand } from './shorthand.js';

/** `(ok ? testPassed : testFailed)(text)` becomes `if (ok) testPassed(text); else testFailed(text);`. */
export const chosenCalls: Shorthand = (root, expansion) => {
  root.find(j.CallExpression, { callee: { type: 'ConditionalExpression' } }).forEach((path) => {
    const chosen = nodeAt<t.CallExpression>(path);
    const { test, consequent, alternate } = chosen.callee as t.ConditionalExpression;
    if (![consequent, alternate].some((arm) => takesOutput(expansion.harnessFunctionAt(arm)))) return;
    const [yes, no] = [call(consequent, ...chosen.arguments), call(alternate, ...chosen.arguments)];
    const whole = statementOf(chosen);
    if (whole && isInList(whole)) expansion.replace(whole, build.ifStatement(test, statement(yes), statement(no)));
    else expansion.replace(chosen, js`${test} ? ${yes} : ${no}`);
  });
};

export default asTransform(chosenCalls);
