// How each real runner finds, judges and resets a test, on Linux. It shares no code with the product.
import fs from 'node:fs';
import path from 'node:path';

export interface Rules {
  /** The page, and a query that stands for a virtual suite's flags. Undefined for a test that is skipped. */
  locate(name: string): { page: string; query: string } | undefined;
  /** What the driver's text would have been in that project. */
  textOf(dumped: string): string;
  passes(name: string, text: string): boolean;
  reset(name: string, text: string): void;
}

const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);
const generalOf = (name: string) => name.replace(/\.html$/, '-expected.txt');

function baselinesOf(name: string, platforms: string[]) {
  return [...platforms.map((each) => `platform/${each}/${generalOf(name)}`), generalOf(name)].filter(fs.existsSync);
}

function write(file: string, text: string) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

const passesHarness = (text: string) =>
  /^This is a testharness/m.test(text) && !/^(\[FAIL\]|Harness Error)/m.test(text);

/** What Chromium's presubmit rejects. */
export const isAllPass = (text: string) =>
  passesHarness(text) && !/^(CONSOLE (ERROR|WARNING)|ALERT|CONFIRM|PROMPT):/m.test(text);

export function chromiumRules(): Rules {
  type Suite = { prefix: string; bases: string[]; args: string[]; exclusive_tests?: string[] };
  const suites = (JSON.parse(read('VirtualTestSuites') ?? '[]') as Suite[]).filter((suite) => suite.prefix);
  const baseOf = (name: string) => name.replace(/^virtual\/[^/]+\//, '');
  const ownOf = (name: string) => baselinesOf(name, ['linux', 'win']);
  const allOf = (name: string) => [...ownOf(name), ...(name === baseOf(name) ? [] : ownOf(baseOf(name)))];
  return {
    locate(name) {
      const page = baseOf(name);
      const suite = suites.find(({ prefix }) => name.startsWith(`virtual/${prefix}/`));
      const has = (list: string[] = []) => list.some((start) => page.startsWith(start));
      if (page !== name && !has(suite?.bases)) return undefined;
      if (suites.some((each) => has(each.exclusive_tests)) && !has(suite?.exclusive_tests)) return undefined;
      return { page, query: suite ? `?${suite.args.join('&')}` : '' };
    },
    textOf: (dumped) => dumped,
    passes(name, text) {
      const expected = read(allOf(name)[0] ?? '');
      return expected ? expected === text : passesHarness(text);
    },
    reset(name, text) {
      const [current, fallback] = allOf(name);
      if (!current && passesHarness(text)) return;
      if (current && !fallback && isAllPass(text) && current === ownOf(name)[0]) fs.rmSync(current);
      else write(ownOf(name)[0] ?? generalOf(name), text);
    },
  };
}

export function webkitRules(port: string, runsSkipped: boolean): Rules {
  const skipped = (read('TestExpectations') ?? '').match(/^\S+(?= \[ Skip \])/gm) ?? ([] as string[]);
  const baselineOf = (name: string) => baselinesOf(name, [port, 'glib', 'wk2'])[0] ?? generalOf(name);
  return {
    locate: (name) => (skipped.includes(name) && !runsSkipped ? undefined : { page: name, query: '' }),
    // A worker's console is not in WebKit's text. Here such a line is known by its script's name.
    textOf: (dumped) => dumped.replace(/^CONSOLE .*worker\.js.*\n/gm, ''),
    passes: (name, text) => read(baselineOf(name)) === text,
    reset: (name, text) => write(baselineOf(name), text),
  };
}
