import type * as t from '@babel/types';
import {
  callOf,
  isLoop,
  isWritten,
  memberOn,
  parentOf,
  propertyName,
  statementOf,
  statementsIn,
  stringValue,
} from '../../../src/analyse/ast.js';
import { type ExportDraft, TESTDRIVER } from '../draft/draft.js';
import { call, id, member, type Operand } from '../../../src/syntax/build.js';
import { js } from '../../../src/syntax/template.js';
import { remove, replace } from '../draft/edit.js';
import { codeOf, textOfNode } from '../draft/file.js';
import { block } from '../draft/findings.js';
import { globalName, wordsIn } from '../draft/syntax.js';
import { keyValueOf, MODIFIERS } from './keys.js';
import { USER_INPUT_FILE, userInputScript } from './user-input.js';

/** One call of eventSender. */
interface Send {
  method: string;
  call: t.CallExpression;
  args: t.Node[];
  statement?: t.Statement;
}

type Action = [name: string, ...args: Operand[]];

const COUNTS_CLICKS = /(dbl|double|triple).?click|click.?count|\.detail\b/i;
const METHODS = /^(keyDown|mouseMoveTo|mouseDown|mouseUp|leapForward)$/;

/**
 * Turns the calls of eventSender into testdriver.js actions, which nothing waits for yet. False where there are none.
 *
 *     eventSender.mouseMoveTo(x, y);
 *     eventSender.mouseDown();          →   new test_driver.Actions().pointerMove(x, y).pointerDown().pointerUp().send();
 *     eventSender.mouseUp();
 */
export function actions(draft: ExportDraft): boolean {
  const sends = draft
    .nodesWhere(/eventSender/)
    .flatMap((node) => (globalName(node) === 'eventSender' && sendOf(draft, node)) || []);
  if (sends.length === 0) return false;
  const runs = runsOf(sends);
  TESTDRIVER.forEach((url) => draft.addedScripts.add(url));
  const useScript = (name: string, ...args: t.Node[]): t.Node => {
    if (draft.files.some(({ text }) => wordsIn(text).has('userInput')))
      block(sends[0]!.call, 'eventSender', 'The page has its own userInput, a name that its input needs.');
    draft.addScript(USER_INPUT_FILE, userInputScript());
    return call(member(id('userInput'), name), ...args);
  };

  // A runner lets go of everything between two sequences, so a click has to know where the mouse was moved to.
  const mouseRuns = runs.filter(([first]) => first!.method.startsWith('mouse'));
  const areSpelledOut = mouseRuns.every(
    (run) => run[0]!.method === 'mouseMoveTo' && run.every((send) => actionsOf(send)),
  );
  rejectSplitDoubleClicks(draft, mouseRuns, areSpelledOut);
  for (const run of runs) {
    const [first] = run as [Send];
    if (first.method === 'keyDown' && !actionsOf(first)) {
      replace(first.call, useScript('pressKey', ...first.args));
    } else if (areSpelledOut || !mouseRuns.includes(run)) {
      replace(first.call, sequenceOf(run.flatMap((send) => actionsOf(send)!)));
      for (const { statement } of run.slice(1)) remove(statement!);
    } else {
      for (const { method, call: old, args, statement } of run) {
        if (method === 'mouseUp') remove(statement!);
        else replace(old, useScript(method === 'mouseDown' ? 'click' : 'moveMouseTo', ...args));
      }
    }
  }
  return true;
}

function sendOf(draft: ExportDraft, sender: t.Node): Send | undefined {
  const property = memberOn(sender);
  const method = propertyName(property) ?? '';
  // It only says when the moves of a drag are sent.
  const setting = method === 'dragMode' && isWritten(property!) && statementOf(parentOf(property!)!);
  if (setting) return void remove(setting);
  const found = property && callOf(property);
  if (!found || !METHODS.test(method))
    block(sender, 'eventSender', `${textOfNode(property ?? sender)} has no certain counterpart in testdriver.js.`);
  if (!draft.pageScripts.includes(codeOf(sender)))
    block(sender, 'eventSender', 'A frame, or a script that no tag of the page loads, sends input.');
  if (found.arguments.length > 2 || found.arguments.some(({ type }) => type === 'SpreadElement'))
    block(sender, 'eventSender', `testdriver.js has nothing for these arguments of ${method}.`);
  return { method, call: found, args: found.arguments, statement: statementOf(found) };
}

/** Joins each mouseDown to its mouseUp, and clicks to the move or the click right before them. */
function runsOf(sends: Send[]): Send[][] {
  const runs: Send[][] = [];
  for (const [index, send] of sends.entries()) {
    const [previous, next] = [sends[index - 1], sends[index + 1]];
    const isWhole =
      send.method === 'mouseDown' ? isClick(send, next) : send.method !== 'mouseUp' || isClick(previous, send);
    if (!isWhole)
      block(
        send.call,
        'eventSender',
        'Something happens while a mouse button is down, as in a drag. Only whole clicks are certain.',
      );
    const continues =
      /^mouse(Down|Up)$/.test(send.method) && previous?.method.startsWith('mouse') && follows(previous, send);
    if (continues) runs.at(-1)!.push(send);
    else runs.push([send]);
  }
  return runs;
}

/** eventSender counts clicks across its calls, and WebDriver only within one sequence. */
function rejectSplitDoubleClicks(draft: ExportDraft, runs: Send[][], areSpelledOut: boolean): void {
  const clicks = runs.map((run) => run.filter(({ method }) => method === 'mouseDown'));
  const [first] = clicks.flat();
  const hasDoubleClick = clicks.some(({ length }) => length > 1);
  const isRepeated = runs.some(([send]) => send!.method === 'mouseDown' && isInLoop(send!.call));
  const isSplit = hasDoubleClick ? !areSpelledOut : isRepeated || COUNTS_CLICKS.test(draft.page.path + draft.page.text);
  if (first && isSplit)
    block(
      first.call,
      'eventSender',
      'These clicks may be meant as a double click, and cannot be sent as one sequence.',
    );
}

function isInLoop(node: t.Node): boolean {
  const parent = parentOf(node);
  return parent !== undefined && (isLoop(parent) || isInLoop(parent));
}

function isClick(down: Send | undefined, up: Send | undefined): boolean {
  if (down?.method !== 'mouseDown' || up?.method !== 'mouseUp' || !follows(down, up)) return false;
  const [pressed, released] = [down, up].map(({ args: [button, modifiers] }) =>
    [button ? textOfNode(button) : '0', modifiers && textOfNode(modifiers)].join(),
  );
  return pressed === released;
}

function follows({ statement: first }: Send, { statement: second }: Send): boolean {
  const siblings = first && statementsIn(parentOf(first));
  return second !== undefined && siblings?.[siblings.indexOf(first!) + 1] === second;
}

/** Undefined where a key, a button or a modifier is only known at run time. */
function actionsOf({ method, args, call: old }: Send): Action[] | undefined {
  if (method === 'mouseMoveTo') return [['pointerMove', ...args.map(wholeNumber)]];
  if (method === 'leapForward') return [['pause', ...args]];
  const [first, modifiers] = args;
  const names = !modifiers
    ? []
    : modifiers.type === 'ArrayExpression'
      ? modifiers.elements.map(stringValue)
      : [stringValue(modifiers)];
  if (names.includes(undefined)) return undefined;
  const known = (value: string | undefined, name: string): string =>
    value ?? block(old, 'eventSender', `testdriver.js has no certain counterpart of the key ${JSON.stringify(name)}.`);
  const held = (names as string[]).map((name) =>
    known(Object.hasOwn(MODIFIERS, name) ? MODIFIERS[name] : undefined, name),
  );
  const [hold, release] = ['keyDown', 'keyUp'].map((action) => held.map((key): Action => [action, key])) as [
    Action[],
    Action[],
  ];

  if (method === 'keyDown') {
    const name = stringValue(first);
    if (name === undefined) return undefined;
    const key = known(keyValueOf(name), name);
    return [...hold, ['keyDown', key], ['keyUp', key], ...release];
  }
  if (first && first.type !== 'NumericLiteral') return undefined;
  // Both count the left, middle and right button from 0.
  const options = first?.value ? [js`{ button: ${first.value} }`] : [];
  // Actions of two devices happen at once, unless a tick parts them.
  const tick: Action[] = held.length > 0 ? [['addTick']] : [];
  return method === 'mouseDown'
    ? [...tick, ...hold, ...tick, ['pointerDown', ...options]]
    : [['pointerUp', ...options], ...tick, ...release];
}

/** WebDriver takes no fractions of a pixel. */
function wholeNumber(node: t.Node): t.Node {
  const isWhole = (part: t.Node): boolean =>
    part.type === 'BinaryExpression'
      ? /^[-+*]$/.test(part.operator) && isWhole(part.left) && isWhole(part.right)
      : (part.type === 'NumericLiteral' && Number.isInteger(part.value)) ||
        /^(offset|client)(Left|Top|Width|Height)$/.test(propertyName(part) ?? '');
  return isWhole(node) ? node : js`Math.floor(${node})`;
}

function sequenceOf(steps: Action[]): t.Node {
  const start = js`new test_driver.Actions()`;
  return [...steps, ['send'] as Action].reduce<t.Node>(
    (chain, [name, ...args]) => call(member(chain, name), ...args),
    start,
  );
}

/** Whether a node is one of the calls that `actions` wrote. */
export function sendsInput(node: t.Node): node is t.CallExpression {
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return false;
  if (globalName(node.callee.object) === 'userInput') return true;
  return propertyName(node.callee) === 'send' && textOfNode(node).startsWith('new test_driver.Actions()');
}
