import fc from 'fast-check';

// Some of these names belong to testharness.js, and functions shadow them.
const variable = fc.constantFrom('a', 'b', 'done', 'setup');
const literal = fc.constantFrom(
  '0',
  '-0',
  '1',
  '2',
  'NaN',
  "'1'",
  "'a'",
  "''",
  'true',
  'false',
  'null',
  'undefined',
  '[1, 2]',
  '[]',
  "['a']",
);
const list = fc.constantFrom('list', '[1, 2]', "'a'");
const expression = fc.oneof(
  literal,
  variable,
  variable,
  fc.tuple(variable, fc.constantFrom('+', '===', '<', '&&', ','), literal).map((parts) => parts.join(' ')),
  variable.map((name) => `typeof ${name}`),
  variable.map((name) => `++${name}`),
  list,
  fc.constantFrom('list.length', 'list[0]', 'next()', 'missing.x', 'a.x.y'),
);
const code = fc.oneof(
  { weight: 6, arbitrary: expression },
  {
    weight: 1,
    arbitrary: fc.tuple(variable, literal, expression).map(([name, value, last]) => `${name} = ${value}; ${last}`),
  },
  { weight: 1, arbitrary: literal.map((value) => `var own = ${value}; own`) },
);
const quote = (text: string) => JSON.stringify(text);
const harmless = fc.oneof(literal, variable, list);
const PLAIN_CHECKS = ['True', 'False', 'Null', 'NaN', 'Undefined', 'Defined', 'NonNull', 'NonZero', 'Zero'];

const check = fc.oneof(
  { weight: 8, arbitrary: harmless.map((same) => `shouldBe(${quote(same)}, ${quote(same)});`) },
  {
    weight: 1,
    arbitrary: fc
      .tuple(fc.constantFrom('shouldBe', 'shouldNotBe'), code, harmless)
      .map(([name, x, y]) => `${name}(${quote(x)}, ${quote(y)});`),
  },
  {
    weight: 1,
    arbitrary: fc.tuple(fc.constantFrom(...PLAIN_CHECKS), code).map(([name, x]) => `shouldBe${name}(${quote(x)});`),
  },
  { weight: 1, arbitrary: code.map((x) => `shouldNotBe(${quote(x)}, "'never'");`) },
  {
    weight: 1,
    arbitrary: fc
      .tuple(fc.constantFrom('shouldThrow', 'shouldNotThrow', 'evalAndLog'), code)
      .map(([name, x]) => `${name}(${quote(x)});`),
  },
  { weight: 1, arbitrary: variable.map((name) => `shouldBeEqualToString("typeof ${name}", typeof ${name});`) },
  { weight: 1, arbitrary: fc.constant('for (var k = 0; k < 2; k++) shouldBe("list[" + k + "]", "" + (k + 1));') },
  { weight: 1, arbitrary: expression.map((x) => `if (${x}) testPassed("held"); else testFailed("did not hold");`) },
  {
    weight: 1,
    arbitrary: expression.map((x) => `try { ${x}; testFailed("no throw"); } catch (e) { testPassed("threw"); }`),
  },
  {
    weight: 1,
    arbitrary: expression.map((x) => `try { ${x}; testPassed("ran"); } catch (e) { testFailed("threw " + e); }`),
  },
  { weight: 1, arbitrary: variable.map((name) => `if (${name} === 2) testFailed("was two");`) },
);

const plain = fc.oneof(
  fc
    .tuple(fc.constantFrom('', 'var '), variable, literal)
    .map(([keyword, name, value]) => `${keyword}${name} = ${value};`),
  fc.constantFrom(
    'debug("A heading");',
    'debug("");',
    '// A comment',
    'testPassed("Got here");',
    'next();',
    'var result = next();',
  ),
  variable.map((name) => `if (${name} === 2) missing();`),
  variable.map((name) => `debug("Value: " + ${name});`),
);

function statements(calls: string[], depth: number): fc.Arbitrary<string> {
  const simple = [check, check, plain, ...(calls.length > 0 ? [fc.constantFrom(...calls)] : [])];
  const nested = (inner: fc.Arbitrary<string>) =>
    fc.oneof(
      inner.map((body) => `for (var i${depth} = 0; i${depth} < 2; i${depth}++) {\n${body}\n}`),
      fc.tuple(variable, inner, inner).map(([name, yes, no]) => `if (${name}) {\n${yes}\n} else {\n${no}\n}`),
      fc
        .tuple(inner, fc.constantFrom('', 'throw 1;'), inner)
        .map(([tried, end, caught]) => `try {\n${tried}\n${end}\n} catch (e) {\n${caught}\n}`),
      fc.tuple(variable, inner).map(([name, body]) => `list.forEach(function (${name}) {\n${body}\n});`),
      fc
        .tuple(variable, literal, inner)
        .map(([name, value, body]) => `{\nlet ${name} = ${value};\n${body.replaceAll('var ' + name, name)}\n}`),
      fc.tuple(inner, inner).map(([tried, last]) => `try {\n${tried}\n} finally {\n${last}\n}`),
      fc
        .tuple(inner, variable, inner)
        .map(([first, name, rest]) => `(function () {\n${first}\nif (${name}) return;\n${rest}\n})();`),
      fc
        .tuple(inner, variable, inner)
        .map(([first, name, rest]) => `do {\n${first}\nif (${name}) break;\n${rest}\n} while (false);`),
      fc.tuple(inner, inner).map(([one, other]) => `switch (a) {\ncase 1:\n${one}\ndefault:\n${other}\n}`),
      inner.map((body) => `({ run: function () {\n${body}\n} }).run();`),
    );
  const statement = depth === 0 ? fc.oneof(...simple) : fc.oneof(...simple, nested(statements(calls, depth - 1)));
  return fc.array(statement, { minLength: 1, maxLength: 4 }).map((lines) => lines.join('\n'));
}

const CALLS = ['test(1);', 'test("a");', 'outer();'];
const ending = fc.oneof(
  fc.constant(''),
  statements(CALLS, 1).map((body) => `window.onload = function () {\n${body}\n};`),
  fc.tuple(statements(CALLS, 1), statements(CALLS, 1)).map(
    ([first, second]) => `jsTestIsAsync = true;
function last() {\n${second}\nfinishJSTest();\n}
setTimeout(function () {\n${first}\nsetTimeout(last, 0);\n}, 0);`,
  ),
  fc.tuple(statements(CALLS, 1), statements(CALLS, 0)).map(
    ([step, recovery]) => `jsTestIsAsync = true;
Promise.resolve().then(function () {\n${step}\n}).catch(function () {\n${recovery}\n}).then(finishJSTest);`,
  ),
  statements(CALLS, 1).map(
    (body) => `jsTestIsAsync = true;\nasync function run() {\nawait null;\n${body}\nfinishJSTest();\n}\nrun();`,
  ),
);

/** The script of a js-test page. Most of its checks pass, so that a single failure decides the verdict. */
export const program = fc
  .tuple(variable, statements([], 1), statements(['test(2);'], 1), statements(CALLS, 2), ending)
  .map(
    ([parameter, inner, outer, main, end]) => `var a = 1, b = "a", done = 0, setup = [1, 2], list = [1, 2], calls = 0;
function next() { return ++calls; }
function test(${parameter}) {\n${inner}\n}
function outer() {\n${outer}\n}
shouldBeTrue("list.length === 2");
${main}
${end}`,
  );
