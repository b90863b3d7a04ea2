import { callInPage } from '../../verify/probes/serialize.js';

/** WebDriver's actions, with each origin that is an element already turned into a point of the viewport. */
export interface Action {
  type: string;
  value?: string;
  x?: number;
  y?: number;
  origin?: unknown;
  button?: number;
  duration?: number;
}

export interface InputSource {
  type: string;
  parameters?: { pointerType?: string };
  actions: Action[];
}

/** The function by which a page hands its actions to Node. */
export const BINDING = '__web_test_transformer_input__';

/** Takes the place of testdriver-vendor.js, the file that testdriver.js leaves to each runner. */
export const VENDOR_SCRIPT = callInPage(answerTestdriver, BINDING);

function answerTestdriver(binding: string): void {
  const globals = globalThis as unknown as Record<string, object>;
  const perform = globals[binding] as (sources: InputSource[]) => Promise<void>;
  // WebDriver takes no command before the page has loaded, and Chromium drops input that comes before its first frame.
  const ready = new Promise((resolve) =>
    document.readyState === 'complete' ? resolve(0) : addEventListener('load', resolve),
  )
    .then(() => new Promise(requestAnimationFrame))
    .then(() => new Promise(requestAnimationFrame));

  function inViewport(action: Action): Action {
    if (!(action.origin instanceof Element)) return action;
    const { left, top, width, height } = action.origin.getClientRects()[0]!;
    const [x, y] = [Math.floor(left + width / 2) + action.x!, Math.floor(top + height / 2) + action.y!];
    return { ...action, origin: 'viewport', x, y };
  }

  async function sequence(sources: InputSource[]): Promise<void> {
    await ready;
    await perform(sources.map((source) => ({ ...source, actions: source.actions.map(inViewport) })));
  }

  Object.assign(globals.test_driver_internal!, {
    in_automation: true,
    action_sequence: sequence,
    click(element: Element): Promise<void> {
      const move = { type: 'pointerMove', origin: element, x: 0, y: 0 };
      return sequence([{ type: 'pointer', actions: [move, { type: 'pointerDown' }, { type: 'pointerUp' }] }]);
    },
    send_keys(element: HTMLElement, keys: string): Promise<void> {
      element.focus();
      // A modifier stays down until the end.
      const typed = [...keys].flatMap((value) =>
        (/[\uE008-\uE00A\uE03D]/.test(value) ? ['keyDown'] : ['keyDown', 'keyUp']).map((type) => ({ type, value })),
      );
      return sequence([{ type: 'key', actions: typed }]);
    },
  });
}
