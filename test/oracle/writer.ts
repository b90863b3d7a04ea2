import type { Chooser } from './choices.js';
import { itemsOf, methodVariants, type Behaviour, type Variants } from './setting.js';

export const quote = (text: string) => JSON.stringify(text);
export const braces = (...lines: string[]) => `{\n${lines.filter(Boolean).join('\n').replace(/^/gm, '    ')}\n}`;

/** What the pieces of one page share. */
export class Draft {
  members: Record<string, Variants> = {};
  /** Function declarations, by name. */
  helpers = new Map<string, string>();
  markup = new Set<string>();
  /** The constant texts that are no verdict, each with whether some callback may leave no other trace. */
  remarks = new Map<string, boolean>();
  #counts = new Map<string, number>();

  name(stem: string): string {
    this.#counts.set(stem, (this.#counts.get(stem) ?? 0) + 1);
    return stem + this.#counts.get(stem);
  }
}

/** Writes one piece of a page. `item` is a global that holds the item at hand, in a loop, a helper or a callback. */
export class Writer {
  constructor(
    readonly draft: Draft,
    private chooser: Chooser,
    readonly depth = 0,
    readonly item?: string,
    private isInListener = false,
  ) {}

  /** For the code of a callback that the test can end without. */
  listener(): Writer {
    return new Writer(this.draft, this.chooser, this.depth, this.item, true);
  }

  /** Notes that the page prints this string literal, and not as a verdict. */
  remark(literal: string): string {
    const text = JSON.parse(literal);
    this.draft.remarks.set(text, this.draft.remarks.get(text) || this.isInListener);
    return literal;
  }

  pick<T>(...options: T[]): T {
    return this.chooser.pick(...options);
  }

  /** Runs only the one that is picked, so that the others add nothing to the page. */
  oneOf<T>(...options: (() => T)[]): T {
    return this.pick(...options)();
  }

  pieces(kind: string, most: number, item = this.item): Writer[] {
    return this.chooser
      .list(kind, most)
      .map((chooser) => new Writer(this.draft, chooser, this.depth + 1, item, this.isInListener));
  }

  /** Adds a member to the fake browser, and gives the code that names it. */
  member(stem: string, variants: Behaviour[]): string {
    const name = this.draft.name(stem);
    this.draft.members[name] = variants as Variants;
    return `browser.${name}`;
  }

  /** Declares a function once, and gives its name. */
  helper(name: string, parameters: string, ...body: string[]): string {
    this.draft.helpers.set(name, `function ${name}(${parameters}) ${braces(...body)}`);
    return name;
  }

  callback(parameters: string, ...body: string[]): string {
    return this.oneOf(
      () => `function (${parameters}) ${braces(...body)}`,
      () => `(${parameters}) => ${braces(...body)}`,
      () => this.helper(this.draft.name('handler'), parameters, ...body),
    );
  }

  property(stem: string, ...values: unknown[]): string {
    return this.member(
      stem,
      values.map((value) => ({ value })),
    );
  }

  /** Code whose value is the first of `values` when the baseline is recorded. */
  reading(stem: string, ...values: unknown[]): string {
    const [recorded, ...others] = values.map((returns) => ({ returns }));
    return this.oneOf(
      () => this.property(stem, ...values),
      () => `${this.member(stem, methodVariants(recorded, others[0]))}()`,
    );
  }

  /** 3, in the baseline. */
  size(): string {
    return this.item && this.pick(true, false) ? `${this.item}.size` : this.reading('size', 3, 4, '3');
  }

  /** Any text. */
  text(): string {
    return this.item && this.pick(true, false) ? `${this.item}.name` : this.reading('label', 'a b', 'c', 'a  b', '');
  }

  /** True, in the baseline. */
  truth(): string {
    return this.oneOf(
      () => this.reading('supported', true, false, 1),
      () => `${this.size()} ${this.pick('== 3', '=== 3', '< 4')}`,
    );
  }

  /** True or false. */
  condition(): string {
    return this.oneOf(
      () => this.truth(),
      () => (this.item ? `${this.item}.enabled` : this.truth()),
      () => this.reading('hidden', false, true, null),
    );
  }

  /** A call that returns, in the baseline. */
  action(): string {
    return `${this.member('update', methodVariants({ returns: 1 }, { throws: 'InvalidStateError' }))}()`;
  }

  /** A call that throws `name`, in the baseline. */
  throwing(name = this.pick('TypeError', 'NotFoundError')): string {
    return `${this.member('remove', methodVariants({ throws: name }, { returns: 1 }, { throws: 'SecurityError' }))}()`;
  }

  someItem(): string {
    const [item] = itemsOf(1);
    return this.property(
      'element',
      item,
      { ...item, size: 4 },
      { ...item, name: 'other' },
      { ...item, enabled: false },
    );
  }

  /** A statement that prints the string that `code` gives, in any of the ways that pages do. */
  print(code: string): string {
    const toPage = () => {
      this.draft.markup.add('<pre id="output"></pre>');
      return this.helper('write', 'line', 'document.getElementById("output").textContent += line + "\\n";');
    };
    const printer = this.oneOf(
      () => 'debug',
      () => 'debug',
      () => 'testPassed',
      () => 'testPassed',
      () => this.helper('log', 'message', 'debug(message);'),
      toPage,
    );
    return `${printer}(${code});`;
  }

  /** A string literal that is new to the page, or one that others print too. */
  message(stem: string): string {
    return quote(this.pick(true, true, false) ? this.draft.name(`${stem} `) : stem);
  }
}
