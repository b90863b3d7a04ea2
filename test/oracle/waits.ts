import { signalVariants } from './setting.js';
import { block, blockAbout, listen, onError } from './statements.js';
import { braces, quote, type Writer } from './writer.js';

// Pages and the browser wait for different times, so that no two timers are due together by chance.
const RESULT_TYPES = ['success', 'error'];
const result = (type = 'success') => signalVariants([type], 11, RESULT_TYPES, [31]);
const promise = (w: Writer, type?: string) =>
  `${w.member(
    'load',
    result(type).map((settles) => ({ settles })),
  )}()`;

/** What a page does on the path that it does not expect. */
const otherEnding = (w: Writer) =>
  w.oneOf(
    () => w.callback('', 'testFailed("The request failed");', 'finishJSTest();'),
    () => 'finishJSTest',
    () => w.callback('', 'debug("Giving up");', 'finishJSTest();'),
  );

/** Each waits for something, and then runs `next`. */
const CALLBACK_STEPS: ((w: Writer, next: string) => string)[] = [
  (w, next) => `setTimeout(${w.callback('', block(w), next)}, ${w.pick(0, 7)});`,
  (
    w,
    next,
    request = w.member(
      'request',
      result().map((fires) => ({ fires })),
    ),
  ) =>
    [
      listen(w, request, 'success', w.callback('event', blockAbout(w, 'event.item'), next)),
      listen(w, request, 'error', otherEnding(w)),
      w.pick(`${request}.start();`, `evalAndLog(${w.remark(quote(`${request}.start()`))});`),
    ].join('\n'),
  (w, next) => {
    const variants = signalVariants(['upgrade', 'success'], 11, ['upgrade', ...RESULT_TYPES], [31]);
    const request = w.member(
      'open',
      variants.map((fires) => ({ fires })),
    );
    return [
      listen(w, request, 'upgrade', w.callback('event', blockAbout(w.listener(), 'event.item'))),
      listen(w, request, 'success', w.callback('', block(w, 1), next)),
      `${request}.start();`,
    ].join('\n');
  },
  (w, next, count = w.draft.name('received')) => {
    const variants = signalVariants(['data', 'data'], 11, ['data'], [31]);
    const stream = w.member(
      'stream',
      variants.map((fires) => ({ fires })),
    );
    const listener = w.callback('event', blockAbout(w, 'event.item'), `if (++${count} == 2) ${braces(next)}`);
    return [`${count} = 0;`, listen(w, stream, 'data', listener), `${stream}.start();`].join('\n');
  },
  (
    w,
    next,
    read = w.member(
      'read',
      result().map((callsBack) => ({ callsBack })),
    ),
  ) => `${read}(${w.callback('entry', blockAbout(w, 'entry'), next)}, ${otherEnding(w)});\n${block(w, 1)}`,
  (w, next) => `${promise(w)}.then(${w.callback('value', blockAbout(w, 'value'), next)}, ${otherEnding(w)});`,
  (w, next) => {
    const giveUp = `setTimeout(${otherEnding(w)}, 900)`;
    const [timer, read] = [
      w.draft.name('timer'),
      w.member(
        'poll',
        result().map((callsBack) => ({ callsBack })),
      ),
    ];
    return `${timer} = ${giveUp};\n${read}(${w.callback('', `clearTimeout(${timer});`, block(w, 1), next)});`;
  },
  (w, next) => {
    // Well inside and well outside the limit of 500 ms, however often a harness polls.
    const variants = signalVariants(['done'], 97, ['failed'], [297, 1997]).filter((signals) => signals.length < 2);
    const job = w.member(
      'job',
      variants.map((becomes) => ({ becomes })),
    );
    return `${job}.start();\nshouldBecomeEqualToString(${quote(`${job}.state`)}, "done", ${w.callback('', next)});`;
  },
];

const finish = (w: Writer) =>
  w.oneOf(
    () => 'finishJSTest();',
    () => 'finishJSTest();',
    () => `setTimeout(finishJSTest, ${w.pick(0, 53)});`,
    () => `finishJSTest();\nshouldBe(${quote(w.size())}, "3");`,
  );

const callbackChain = (w: Writer) =>
  w.pieces('callback step', 2).reduceRight((next, step) => step.pick(...CALLBACK_STEPS)(step, next), finish(w));

const LINKS: ((w: Writer) => string)[] = [
  (w) => `.then(${w.callback('', block(w))})`,
  (w) => `.then(() => ${promise(w)}).then(${w.callback('value', blockAbout(w, 'value'))})`,
  (w) => `.then(${w.callback('', block(w, 1), `return ${promise(w)};`)})`,
  (w) => `.catch(${w.callback('e', onError(w))})`,
  (w) =>
    `.then(() => ${promise(w, 'error')}).then(() => testFailed("It resolved"), (e) => testPassed(${w.pick('"It rejected"', '"It rejected with " + e.name')}))`,
];

function promiseChain(w: Writer): string {
  const links = w.pieces('link', 3).map((link) => link.pick(...LINKS)(link));
  const end = w.oneOf(
    () => '.then(finishJSTest)',
    () => `.then(finishJSTest, ${otherEnding(w)})`,
    () => `.catch(${w.callback('e', onError(w))}).then(finishJSTest)`,
    () => '.finally(finishJSTest)',
  );
  return `${promise(w)}${links.join('')}${end};`;
}

const AWAITS: ((w: Writer) => string)[] = [
  (w) => block(w),
  (w, value = w.draft.name('value')) => `const ${value} = await ${promise(w)};\n${blockAbout(w, value)}`,
  (w) => `await new Promise((resolve) => setTimeout(resolve, 7));\n${block(w, 1)}`,
  (w) => `try ${braces(`await ${promise(w)};`, block(w))} catch (e) ${braces(onError(w))}`,
  (w) =>
    `try ${braces(`await ${promise(w, 'error')};`, 'testFailed("It resolved");')} catch (e) ${braces(w.print('"Rejected: " + e.name'))}`,
  (w) => `if (${w.condition()}) ${braces(`await ${promise(w)};`, block(w, 1))}`,
  (w) =>
    `for (let turn = 0; turn < ${w.property('turns', 2, 1, 3)}; turn++) ${braces(`await ${promise(w)};`, block(w, 1))}`,
  (w) => `if (!(${w.truth()}))\n    return finishJSTest();`,
];

function asyncFunction(w: Writer): string {
  const body = w.pieces('await', 3).map((step) => step.pick(...AWAITS)(step));
  return w.pick(
    `(async () => ${braces(...body, 'finishJSTest();')})();`,
    `async function runTest() ${braces(...body)}\nrunTest().catch((e) => testFailed("" + e)).then(finishJSTest);`,
    `(async function () ${braces(`try ${braces(...body)} finally ${braces('finishJSTest();')}`)})();`,
  );
}

/** Code that ends with `finishJSTest`, some time later. */
export const waitingPart = (w: Writer) => w.pick(callbackChain, callbackChain, promiseChain, asyncFunction)(w);
