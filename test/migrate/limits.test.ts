import { describe, expect, test } from 'vitest';
import { migrateSource } from '../../src/index.js';
import { MAX_BRACKETS, MAX_FILE_BYTES, MAX_NESTING } from '../../src/model/limits.js';

const HARNESS = '<script src="resources/js-test.js"></script>\n';
const page = (script: string) => `${HARNESS}<script>\n${script}\n</script>`;
const outcomeOf = (source: string) => {
  const result = migrateSource(source);
  return result.status === 'declined' ? result.refusal.code : result.status;
};
const nested = (depth: number, open: string, inner: string, close: string) =>
  open.repeat(depth) + inner + close.repeat(depth);

const CHECK = 'shouldBeTrue("true");';
/** The check's own brackets, and the nodes above and below the nest, count towards a limit too. */
const MARGIN = 10;

/** Each shape with its limit, as a page that nests it so many times. */
const SHAPES: [string, number, (depth: number) => string][] = [
  ['arrays', MAX_BRACKETS, (depth) => page(`var x = ${nested(depth, '[', '1', ']')}; ${CHECK}`)],
  ['objects', MAX_BRACKETS, (depth) => page(`var x = ${nested(depth, '{ a: ', '1', ' }')}; ${CHECK}`)],
  ['calls', MAX_BRACKETS, (depth) => page(`var x = ${nested(depth, 'Math.abs(', '1', ')')}; ${CHECK}`)],
  ['functions', MAX_BRACKETS, (depth) => page(nested(depth, 'function f() {', CHECK, '} f();'))],
  ['blocks', MAX_BRACKETS, (depth) => page(nested(depth, '{', CHECK, '}'))],
  ['sums', MAX_NESTING, (depth) => page(`shouldBe("1"${' + "1"'.repeat(depth)}, "1");`)],
  ['elements', MAX_NESTING, (depth) => page(CHECK) + '<div>'.repeat(depth)],
];

describe.each(SHAPES)('nested %s', (_name, limit, pageOf) => {
  test('are migrated just below the limit', () => {
    expect(outcomeOf(pageOf(limit - MARGIN))).toBe('migrated');
  });

  test('are declined just above it, and far above it', () => {
    expect([limit + 1, 20 * limit].map((depth) => outcomeOf(pageOf(depth)))).toEqual(['too-deep', 'too-deep']);
  });
});

const chain = (length: number, link: (from: number, to: number) => string) =>
  Array.from({ length }, (_, index) => link(index + 1, index)).join('');
const LONG = 10 * MAX_NESTING;

test.each([
  ['a file over the size limit', page(`// ${'x'.repeat(MAX_FILE_BYTES)}`), 'too-large'],
  ['binary data', HARNESS + '\x01\x02\x03'.repeat(100), 'not-text'],
  ['brackets too deep for the parser', page(nested(10 * LONG, '[', '', ']')), 'too-deep'],
  [
    'a chain of variables',
    page(
      `var v0 = "1";${chain(LONG, (from, to) => `var v${from} = v${to};`)} shouldBe("1", v${LONG}); debug(v${LONG});`,
    ),
    'too-deep',
  ],
])('%s is declined', (_name, source, code) => {
  expect(outcomeOf(source)).toBe(code);
});

test('a long chain of else-if is migrated', () => {
  expect(outcomeOf(page(`${'if (self.x) ; else '.repeat(MAX_NESTING / 2)} ${CHECK}`))).toBe('migrated');
});

test('a chain of calls is no nesting', () => {
  const length = 2 * MAX_NESTING;
  const functions = chain(length, (from, to) => `function f${from}() { f${to}(); }`);
  expect(outcomeOf(page(`function f0() { ${CHECK} }${functions} f${length}();`))).toBe('migrated');
});

test('the code of a page is never executed', () => {
  const trap = 'globalThis.wasExecuted = true';
  const script = `${trap};\nshouldBe("${trap}", "(() => ${trap})()");\nshouldBeEqualToString("" + (${trap}), \`\${${trap}}\`);\ndebug((${trap}));`;
  expect(outcomeOf(page(script))).toBe('migrated');
  expect(globalThis).not.toHaveProperty('wasExecuted');
});
