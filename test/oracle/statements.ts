import { itemVariants, signalVariants, type Timing } from './setting.js';
import { braces, quote, type Writer } from './writer.js';

type Idiom = (w: Writer) => string;

const DEEPEST = 3;

/** Statements that pass under the recorded setting. */
export function block(w: Writer, most = 2, item = w.item): string {
  const statement = (inner: Writer) => {
    const kinds = [CHECKS, OUTPUT, VERDICTS, ERRORS, BRANCHES, LOOPS, HELPERS, CALLBACKS, CALLBACKS];
    // The deeper, the fewer bodies. The pick comes first either way, so that a piece stays itself when it is hoisted.
    const kind = inner.pick(...kinds.keys());
    const isFlat = inner.pick(0, 1, 2) + inner.depth > DEEPEST;
    const idioms = kinds[isFlat ? kind % 3 : kind];
    return inner.pick(...idioms)(idioms === CALLBACKS ? inner.listener() : inner);
  };
  return w.pieces('statement', most, item).map(statement).join('\n');
}

/** A block about the item that `code` gives. Strings of code see only globals, so pages copy it to one. */
export function blockAbout(w: Writer, code: string): string {
  const item = w.draft.name('item');
  const body = block(w, 2, item);
  const isRead = [body, ...w.draft.helpers.values()].some((text) => text.includes(`${item}.`));
  return isRead ? `${item} = ${code};\n${body}` : body;
}

const CHECKS: Idiom[] = [
  (w) => `shouldBe(${quote(w.size())}, "3");`,
  (w) => `shouldBeTrue(${quote(w.truth())});`,
  (w) => `shouldBeEqualToString(${quote(w.reading('color', 'red', 'blue'))}, "red");`,
  (w) => `${w.pick('shouldBeNonNull', 'shouldBeDefined', 'shouldBeNonZero')}(${quote(w.reading('node', 1, null, 0))});`,
  (w) => `${w.pick('shouldNotBe', 'shouldBeGreaterThan')}(${quote(w.reading('count', 1, 0, 2))}, "0");`,
  (w) => `shouldBeCloseTo(${quote(w.reading('ratio', 0.5, 0.7, 0.55))}, 0.5, 0.1);`,
  (w) => `shouldBe(${quote(w.reading('range', [1, 2], [2, 1], [1]))}, "[1, 2]");`,
  (w) => `shouldBeTrueQuiet(${quote(w.truth())});`,
  (w, text = w.text()) => `shouldBeEqualToString(${quote(text)}, ${text});`,
  (w, size = w.size()) => `shouldBe(${quote(size)}, "" + ${size});`,
  (w, name = w.draft.name('before'), size = w.size()) => `${name} = ${size};\nshouldBe(${quote(size)}, "${name}");`,
];

const OUTPUT: Idiom[] = [
  (w) => `debug(${w.remark(w.message('Section'))});`,
  (w) => `testPassed(${w.message('Got here')});`,
  () => 'debug("");',
  (w) => w.print(`"size: " + ${w.size()}`),
  (w) => w.print(`"name: '" + ${w.text()} + "'"`),
  (w) => w.print(`\`\${${w.text()}} is \${${w.size()}} wide\``),
  (w) => `debug(${w.reading('serialized', 'a\nb', 'a\n\nb', 'a b', 'a\nb ')});`,
  (w) => `evalAndLog(${w.remark(quote(w.action()))});`,
  (w, name = w.draft.name('result')) =>
    `${name} = evalAndLog(${w.remark(quote(w.size()))});\nshouldBe("${name}", "3");`,
  (w) => `${w.action()};`,
];

const VERDICTS: Idiom[] = [
  (w) => `if (${w.truth()})\n    testPassed(${w.message('It holds')});\nelse\n    testFailed("It does not hold");`,
  (w) => `if (${w.truth()})\n    testPassed("Found " + ${w.text()});\nelse\n    testFailed("Found nothing");`,
  (w) => `if (!(${w.truth()}))\n    testFailed("Wrong state");`,
  (w) => `(${w.truth()} ? testPassed : testFailed)(${w.message('The state is right')});`,
  (w) =>
    w.oneOf(
      () => `debug(${w.truth()} ? "PASS: it fits" : "FAIL: it does not fit");`,
      () => `debug("It is " + (${w.condition()} ? "on" : "off"));`,
    ),
  (w) => `shouldThrow(${quote(w.throwing())});`,
  (w) => `shouldThrow(${quote(w.throwing('TypeError'))}, "'TypeError: Illegal value'");`,
  (w) => `shouldNotThrow(${quote(w.action())});`,
];

export const onError = (w: Writer, error = 'e') =>
  w.oneOf(
    () => `testFailed("Unexpected " + ${error});`,
    () => w.print(`"Caught " + ${error}.name`),
    () => '',
    () => block(w, 1),
  );

const ERRORS: Idiom[] = [
  (w) => `try ${braces(`${w.action()};`, block(w))} catch (e) ${braces(onError(w))}`,
  (w) => `try ${braces(block(w))} catch (e) ${braces(onError(w))}`,
  (w) => `try ${braces(block(w), `${w.action()};`)} finally ${braces(block(w, 1))}`,
  (w) =>
    `try ${braces(block(w, 1), `${w.throwing()};`, w.pick('testFailed("No exception");', ''))} catch (e) ${braces(
      w.pick('testPassed("It threw");', 'testPassed("It threw " + e.name);', 'debug(e.message);'),
    )}`,
  (w) =>
    `try ${braces(`${w.throwing('NotFoundError')};`)} catch (e) ${braces('error = e;', 'shouldBeEqualToString("error.name", "NotFoundError");')}`,
];

const inFunction = (w: Writer, ...body: string[]) =>
  w.oneOf(
    () => `${w.helper(w.draft.name('run'), '', ...body)}();`,
    () => `(function () ${braces(...body)})();`,
  );

const BRANCHES: Idiom[] = [
  (w) => `if (${w.condition()}) ${braces(block(w))}`,
  (w) => `if (${w.condition()}) ${braces(block(w))} else ${braces(block(w))}`,
  (w) => `if (${w.condition()}) ${braces(block(w, 1))} else if (${w.condition()}) ${braces(block(w, 1))}`,
  (w) => `if (window.testRunner) ${braces(block(w))}`,
  (w) => `${w.condition()} && shouldBe(${quote(w.size())}, "3");`,
  (w) => `switch (${w.size()}) ${braces('case 3:', block(w, 1), w.pick('break;', ''), 'default:', block(w, 1))}`,
  (w) => inFunction(w, `if (!(${w.condition()}))\n    return;`, block(w)),
  (w) => {
    const excuse = w.pick('debug("Not supported");', 'testFailed("Not supported");');
    return inFunction(w, block(w, 1), `if (!(${w.truth()})) ${braces(excuse, 'return;')}`, block(w));
  },
];

const items = (w: Writer) => itemVariants(w.pick(2, 1, 3, 0));

function loopBody(w: Writer, entry: string): string {
  const skip = w.pick('', '', `if (!${entry}.enabled)\n    continue;`, `if (!${entry}.enabled)\n    break;`);
  return braces(skip, blockAbout(w, entry));
}

const LOOPS: Idiom[] = [
  (w, list = w.property('list', ...items(w)), i = w.draft.name('i')) =>
    `for (var ${i} = 0; ${i} < ${list}.length; ${i}++) ${loopBody(w, `${list}[${i}]`)}`,
  (w, list = w.property('list', ...items(w))) =>
    `for (let i = 0; i < ${list}.length; i++)\n    shouldBe("${list}[" + i + "].size", "3");`,
  (w) => `for (const entry of ${w.property('list', ...items(w))}) ${loopBody(w, 'entry')}`,
  (w) => `${w.property('list', ...items(w))}.forEach(${w.callback('entry', blockAbout(w, 'entry'))});`,
  (w, node = w.draft.name('node')) => {
    const walks = items(w).map((list) => ({ outcomes: [...list, null].map((returns) => ({ returns })) }));
    return `var ${node};\nwhile (${node} = ${w.member('next', walks)}()) ${loopBody(w, node)}`;
  },
  (w) => `for (let round = 0; round < ${w.property('rounds', 2, 1, 0, 3)}; round++) ${braces(block(w))}`,
  (w) => `for (let round = 0; round < 2; round++) ${braces(block(w))}`,
  (w) => {
    for (const side of ['left', 'right']) w.remark(quote(`Testing ${side}`));
    return `["left", "right"].forEach(${w.callback('side', 'debug("Testing " + side);', block(w))});`;
  },
];

const HELPERS: Idiom[] = [
  (w) => {
    const name = w.helper(w.draft.name('checkElement'), 'element', blockAbout(w, 'element'));
    return `${name}(${w.someItem()});\n${name}(${w.someItem()});`;
  },
  (w, name = w.helper(w.draft.name('checkState'), '', block(w))) => `${name}();\n${block(w, 1)}\n${name}();`,
  (w) => `${w.helper('checkSize', 'code, size', 'shouldBe(code, String(size));')}(${quote(w.size())}, 3);`,
  (w) => {
    const body = 'if (holds)\n    testPassed(what);\nelse\n    testFailed(what);';
    const what = w.oneOf(
      () => w.message('It works'),
      () => `"Saw " + ${w.text()}`,
    );
    return `${w.helper('verify', 'holds, what', body)}(${w.truth()}, ${what});`;
  },
  (w) => {
    const tried = `try ${braces('action();', 'testFailed(label + " did not throw");')}`;
    const name = w.helper(
      'expectThrow',
      'action, label',
      `${tried} catch (e) ${braces('testPassed(label + " threw " + e.name);')}`,
    );
    return `${name}(function () { ${w.throwing()}; }, ${w.message('Removal')});`;
  },
  (w) =>
    `${w.helper('withUpdate', 'body', `debug(${w.remark('"Updating"')});`, 'body();')}(${w.callback('', block(w))});`,
];

const TIMINGS: Timing[] = ['now', 'microtask', 2];

/** An event target. In the baseline it never fires `change`. */
function eventSource(w: Writer): string {
  const fired = w.pick(['focus'], ['focus', 'blur'], ['focus', 'focus'], ['blur', 'focus', 'blur'], []);
  const variants = signalVariants(fired, w.pick('now', ...TIMINGS), ['focus', 'blur', 'change'], TIMINGS);
  return w.member(
    'field',
    variants.map((fires) => ({ fires })),
  );
}

export const listen = (w: Writer, target: string, type: string, listener: string) =>
  w.pick(`${target}.on${type} = ${listener};`, `${target}.addEventListener("${type}", ${listener});`);

const onEvent = (w: Writer) => w.callback('event', blockAbout(w, 'event.item'));

const listening =
  (listeners: (w: Writer, target: string) => string[]): Idiom =>
  (w, target = eventSource(w)) =>
    [...listeners(w, target), `${target}.start();`].join('\n');

const results = (w: Writer, recorded: string[]) =>
  signalVariants(recorded, w.pick(...TIMINGS), ['success', 'error'], TIMINGS);

const CALLBACKS: Idiom[] = [
  listening((w, target) => [listen(w, target, 'focus', onEvent(w))]),
  listening((w, target) => ['focus', 'blur'].map((type) => listen(w, target, type, onEvent(w)))),
  listening((w, target) => {
    const name = w.helper(w.draft.name('onEvent'), 'e', w.print('"Got " + e.type'), blockAbout(w, 'e.item'));
    return ['focus', 'blur'].map((type) => listen(w, target, type, name));
  }),
  listening((w, target) => [
    `${target}.addEventListener("focus", { handleEvent: function (e) ${braces(blockAbout(w, 'e.item'))} });`,
  ]),
  listening((w, target) => [`${target}.addEventListener("focus", ${onEvent(w)}, { once: true });`]),
  listening((w, target) => [listen(w, target, 'blur', 'function () { shouldBe("event.item.size", "3"); }')]),
  listening((w, target) => [listen(w, target, 'change', w.callback('', 'testFailed("change was fired");'))]),
  (w, target = eventSource(w), seen = w.draft.name('seen')) =>
    [
      `${seen} = [];`,
      listen(w, target, 'focus', `(event) => ${seen}.push(event.item.name)`),
      `${target}.start();`,
      w.print(`"Seen: " + ${seen}.join()`),
    ].join('\n'),
  (w) => {
    const variants = results(w, w.pick(['success'], ['success', 'success'], []));
    const observe = w.member(
      'observe',
      variants.map((callsBack) => ({ callsBack })),
    );
    return `${observe}(${w.callback('record', blockAbout(w, 'record'))}${w.pick('', ', (e) => testFailed(e.name)')});`;
  },
  (w) => {
    const ready = w.member(
      'ready',
      results(w, ['success']).map((settles) => ({ settles })),
    );
    const caught = w.oneOf(
      () => '',
      () => `.catch(${w.callback('e', onError(w))})`,
    );
    return `${ready}().then(${w.callback('value', blockAbout(w, 'value'))})${caught};`;
  },
];
