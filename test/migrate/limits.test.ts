import { expect, test } from 'vitest';
import { migrateSource } from '../../src/index.js';
import { MAX_FILE_BYTES, MAX_NESTING } from '../../src/model/limits.js';

const HARNESS = '<script src="resources/js-test.js"></script>\n';
const page = (script: string) => `${HARNESS}<script>\n${script}\n</script>`;
const outcomeOf = (source: string) => {
  const result = migrateSource(source);
  return result.status === 'declined' ? result.refusal.code : result.status;
};
const nested = (depth: number, open: string, inner: string, close: string) =>
  open.repeat(depth) + inner + close.repeat(depth);

test.each([
  ['a file over the size limit', page(`// ${'x'.repeat(MAX_FILE_BYTES)}`), 'too-large'],
  ['binary data', HARNESS + '\x01\x02\x03'.repeat(100), 'not-text'],
  ['deep elements', HARNESS + '<div>'.repeat(100 * MAX_NESTING), 'too-deep'],
  ['deep blocks', page(nested(MAX_NESTING + 1, '{', 'shouldBeTrue("true")', '}')), 'too-deep'],
  ['brackets too deep for the parser', page(nested(100 * MAX_NESTING, '[', '', ']')), 'too-deep'],
  ['a very long sum', page(`shouldBeTrue("1"${' + "1"'.repeat(20 * MAX_NESTING)});`), 'too-deep'],
  [
    'a chain of variables',
    page(
      `var v0 = "1";${Array.from({ length: 10 * MAX_NESTING }, (_, i) => `var v${i + 1} = v${i};`).join('')} shouldBe("1", v${10 * MAX_NESTING}); debug(v${10 * MAX_NESTING});`,
    ),
    'too-deep',
  ],
])('%s is declined', (_name, source, code) => {
  expect(outcomeOf(source)).toBe(code);
});

test.each([
  ['blocks', nested(MAX_NESTING / 2, '{', 'shouldBeTrue("true");', '}')],
  ['branches', `${'if (x) ; else '.repeat(MAX_NESTING / 2)} shouldBeTrue("true");`],
  ['functions', nested(MAX_NESTING / 10, '(function () {', 'shouldBeTrue("true");', '})();')],
  ['a sum', `shouldBe("1"${' + "1"'.repeat(MAX_NESTING / 2)}, "1");`],
  [
    'a chain of calls',
    `function f0() { shouldBeTrue("true"); }${Array.from({ length: 5 * MAX_NESTING }, (_, i) => `function f${i + 1}() { f${i}(); }`).join('')} f${5 * MAX_NESTING}();`,
  ],
])('nesting below the limit is migrated: %s', (_name, script) => {
  expect(outcomeOf(page(script))).toBe('migrated');
});

test('the code of a page is never executed', () => {
  const trap = 'globalThis.wasExecuted = true';
  const script = `${trap};\nshouldBe("${trap}", "(() => ${trap})()");\nshouldBeEqualToString("" + (${trap}), \`\${${trap}}\`);\ndebug((${trap}));`;
  expect(outcomeOf(page(script))).toBe('migrated');
  expect(globalThis).not.toHaveProperty('wasExecuted');
});
