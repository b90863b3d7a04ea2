import j from 'jscodeshift';
import { print } from 'recast';
import { KEYS, MODIFIERS } from './keys.js';

export const USER_INPUT_FILE = 'user-input.js';

function tableOf(values: Record<string, string>): ReturnType<typeof j.objectExpression> {
  const keyOf = (name: string): Parameters<typeof j.objectProperty>[0] =>
    /^\w+$/.test(name) ? j.identifier(name) : j.stringLiteral(name);
  return j.objectExpression(
    Object.entries(values).map(([name, value]) => j.objectProperty(keyOf(name), j.stringLiteral(value))),
  );
}

/** For input that the source does not spell out: a key in a variable, a click far from its move. */
export function userInputScript(): string {
  const statements = j.template.statements`// Keys and clicks, sent through testdriver.js.
const userInput = {
  keys: ${tableOf(KEYS)},
  modifiers: ${tableOf(MODIFIERS)},
  position: [0, 0],

  async pressKey(name, modifiers) {
    const key = this.keys[name] ?? name;
    await this.send(modifiers, actions => actions.keyDown(key).keyUp(key));
  },

  async moveMouseTo(x, y) {
    this.position = [Math.floor(x), Math.floor(y)];
    await this.send([], actions => actions.pointerMove(...this.position));
  },

  // A new sequence of actions starts with a new pointer, which has to be moved into place.
  async click(button = 0, modifiers) {
    await this.send(modifiers, actions => actions.pointerMove(...this.position).pointerDown({ button }).pointerUp({ button }));
  },

  async send(modifiers, addActions) {
    const held = [modifiers].flat().filter(Boolean).map(name => this.modifiers[name] ?? assert_unreached(name));
    const actions = new test_driver.Actions();
    held.forEach(key => actions.keyDown(key).addTick());
    addActions(actions);
    held.forEach(key => actions.addTick().keyUp(key));
    await actions.send();
  },
};`;
  const { code } = print(j.program(statements), { tabWidth: 2, quote: 'double', lineTerminator: '\n' });
  return `${code.replace(/[^\0-~]/g, (key) => `\\u${key.charCodeAt(0).toString(16).toUpperCase()}`)}\n`;
}
