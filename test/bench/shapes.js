// Single pages that grow in one way each. A shape gives the body and the baseline's lines for a number of checks.

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const script = (code) => `<script>\n${code}\n</script>`;
const sum = (n) => `shouldBe("${n} + 1", "${n + 1}");`;
const sumPasses = (n) => `PASS ${n} + 1 is ${n + 1}`;

export const SHAPES = {
  checks: (count) => ({ body: script(times(count, sum).join('\n')), lines: times(count, sumPasses) }),
  'one line': (count) => ({ body: script(times(count, sum).join(' ')), lines: times(count, sumPasses) }),
  scripts: (count) => ({ body: times(count, (n) => script(sum(n))).join('\n'), lines: times(count, sumPasses) }),
  'one variable': (count) => ({
    body: script(`var x;\n${times(count, (n) => `x = ${n};\nshouldBe("x", "${n}");`).join('\n')}`),
    lines: times(count, (n) => `PASS x is ${n}`),
  }),
  'printed values': (count) => ({
    body: script(times(count, () => 'debug("size " + Math.round(7));').join('\n')),
    lines: times(count, () => 'size 7'),
  }),
  // Ten lines a count: 5 MB at the larger of the default sizes.
  baseline: (count) => ({
    body: script(`for (var i = 0; i < ${10 * count}; i++)\n    shouldBe("Math.abs(" + i + ")", "i");`),
    lines: times(10 * count, (n) => `PASS Math.abs(${n}) is i`),
  }),
};
