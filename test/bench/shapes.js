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
  callbacks: (count) => ({
    body: script(`jsTestIsAsync = true;
${times(count, (n) => `document.addEventListener("e${n}", () => { ${sum(n)} });`).join('\n')}
onload = () => {
${times(count, (n) => `document.dispatchEvent(new Event("e${n}"));`).join('\n')}
finishJSTest();
};`),
    lines: times(count, sumPasses),
  }),
  // Ten lines a count: 5 MB at the larger of the default sizes.
  baseline: (count) => ({
    body: script(`for (var i = 0; i < ${10 * count}; i++)\n    shouldBe("Math.abs(" + i + ")", "i");`),
    lines: times(10 * count, (n) => `PASS Math.abs(${n}) is i`),
  }),
};

const ASYNC = 'jsTestIsAsync = true;';
const goesOnAfterFinish = (count, askForNext) => ({
  body: script(`${ASYNC}
var ticks = 0;
function tick() {
    debug("tick");
    if (++ticks === ${count})
        finishJSTest();
    ${askForNext}
}
tick();`),
  lines: times(count, () => 'tick'),
});

/** Pages in which the ways through the code multiply with each stage, while the baseline only grows by a line. */
export const INTRICATE_SHAPES = {
  branches: (count) => {
    const stage = (n) => `function stage${n}() {
    if (navigator.onLine) {
        testPassed("stage ${n}");
        setTimeout(stage${n + 1});
    } else {
        testFailed("stage ${n}");
        setTimeout(stage${n + 1});
    }
}`;
    return {
      body: script(
        [ASYNC, ...times(count, stage), `function stage${count}() { finishJSTest(); }`, 'stage0();'].join('\n'),
      ),
      lines: times(count, (n) => `PASS stage ${n}`),
    };
  },
  'nested calls': (count) => {
    const level = (n) => `function level${n}() {
    if (navigator.onLine) { testPassed("level ${n}"); level${n + 1}(); } else { testFailed("level ${n}"); level${n + 1}(); }
}`;
    return {
      body: script([...times(count, level), `function level${count}() {}`, 'level0();'].join('\n')),
      lines: times(count, (n) => `PASS level ${n}`),
    };
  },
  reactions: (count) => ({
    body: script(`${ASYNC}
function open(left) {
    if (!left)
        return finishJSTest();
    caches.open("cache").then(
        () => { testPassed("opened"); open(left - 1); },
        () => { testFailed("refused"); open(left - 1); });
}
open(${count});`),
    lines: times(count, () => 'PASS opened'),
  }),
  'endless promises': (count) => goesOnAfterFinish(count, 'caches.keys().then(tick, tick);'),
  'endless events': (count) =>
    goesOnAfterFinish(
      count,
      'var reader = new FileReader(); reader.onload = tick; reader.onerror = tick; reader.readAsText(new Blob());',
    ),
  'silent loops': (count) => ({
    body: script(`var bytes = crypto.getRandomValues(new Uint8Array(256));
for (var row = 0; row < ${10 * count}; row++) {
    for (var column = 0; column < ${10 * count}; column++) {
        if (bytes[(row + column) % 256] > 255)
            testFailed("Too large at " + row + ", " + column);
    }
}
testPassed("scanned");`),
    lines: ['PASS scanned'],
  }),
};
