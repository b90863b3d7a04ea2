import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { KEYS, MODIFIERS } from '../../../transforms/wpt/input/keys.js';
import type { Action, InputSource } from './vendor.js';

/** Playwright knows WebDriver's keys by the names that eventSender has for them. */
const KEY_NAMES = new Map([
  ...Object.entries(KEYS).flatMap(([name, value]) => (name.length > 1 ? [[value, name] as const] : [])),
  [MODIFIERS.metaKey!, 'MetaLeft'],
  ['\uE007', 'NumpadEnter'],
  ['\uE00D', 'Space'],
]);
const BUTTONS = ['left', 'middle', 'right'] as const;
const DOUBLE_CLICK_MS = 500;

/** Performs one sequence of WebDriver actions with real input, and then lets go of everything, as WPT's runner does. */
export async function performActions(page: Page, sources: InputSource[]): Promise<void> {
  const sequence = new Sequence(page);
  const ticks = Math.max(0, ...sources.map(({ actions }) => actions.length));
  const other = sources.find(
    ({ type, parameters }) => type === 'wheel' || (parameters?.pointerType ?? 'mouse') !== 'mouse',
  );
  if (other)
    throw new Error(`Only a mouse and a keyboard are supported, not: ${other.parameters?.pointerType ?? other.type}`);
  for (let tick = 0; tick < ticks; tick++)
    for (const { actions } of sources) await sequence.perform(actions[tick] ?? { type: 'pause' });
  await sequence.release();
}

class Sequence {
  private readonly undo = new Map<string | number, Action>();
  private position = { x: 0, y: 0 };
  private clicks = { button: 0, count: 0, pausedMs: 0 };

  constructor(private readonly page: Page) {}

  async perform(action: Action): Promise<void> {
    const { keyboard, mouse } = this.page;
    const { type, value = '', button = 0, duration = 0 } = action;
    const key = KEY_NAMES.get(value) ?? value;
    if ([...value].length > 1) throw new Error(`WebDriver knows no key ${value}.`);
    switch (type) {
      case 'keyDown':
        this.undo.set(value, { type: 'keyUp', value });
        return keyboard.down(key);
      case 'keyUp':
        this.undo.delete(value);
        return keyboard.up(key);
      case 'pointerMove':
        return this.move(action);
      case 'pointerDown': {
        const repeats = this.clicks.button === button && this.clicks.pausedMs < DOUBLE_CLICK_MS;
        this.clicks = { button, count: repeats ? this.clicks.count + 1 : 1, pausedMs: 0 };
        this.undo.set(button, { type: 'pointerUp', button });
        return mouse.down({ button: BUTTONS[button], clickCount: this.clicks.count });
      }
      case 'pointerUp':
        this.undo.delete(button);
        return mouse.up({ button: BUTTONS[button], clickCount: this.clicks.count });
      case 'pause':
        this.clicks.pausedMs += duration;
        return sleep(duration);
      default:
        throw new Error(`This action is not supported: ${type}`);
    }
  }

  async release(): Promise<void> {
    for (const action of [...this.undo.values()].reverse()) await this.perform(action);
  }

  private async move({ x = 0, y = 0, origin }: Action): Promise<void> {
    const from = origin === 'pointer' ? this.position : { x: 0, y: 0 };
    this.position = { x: from.x + x, y: from.y + y };
    const { width, height } = this.page.viewportSize()!;
    const isWithin = (place: number, size: number): boolean => Number.isInteger(place) && place >= 0 && place <= size;
    if (!isWithin(this.position.x, width) || !isWithin(this.position.y, height))
      throw new Error(`move target out of bounds: ${this.position.x}, ${this.position.y}`);
    this.clicks.count = 0;
    await this.page.mouse.move(this.position.x, this.position.y);
  }
}
