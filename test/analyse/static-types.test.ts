import { expect, test } from 'vitest';
import { analysisOf, nodeOf } from './analysis-of.js';

/** The values of the last `x` in the code. */
function valuesOf(code: string) {
  const { values, scripts } = analysisOf(code);
  const x = nodeOf(scripts[0]!, 'x');
  return { types: [...values.typesOf(x)].sort().join(' '), texts: values.textsOf(x) };
}

test.each([
  ['var x = 1; x++; x', 'number'],
  ['var x = a < b; x', 'boolean'],
  ['var x = "a" + b; x', 'string'],
  ['var x = text.split(","); x', 'array'],
  ['var x = ok ? 1 : "a"; x', 'number string'],
  ['function f(x) { x; } f(1); f([]);', 'array number'],
  ['function f(x) { x; } f(1); box.onclick = f;', 'unknown'],
  ['var x = 1; evalAndLog("x = box.size"); x', 'number unknown'],
])('%s has the types: %s', (code, types) => {
  expect(valuesOf(code).types).toBe(types);
});

test.each([
  ['for (var x of ["a", "b"]) x;', ['a', 'b']],
  ['var rows = [{ name: "a" }, { name: "b" }]; var x = rows[i].name; x', ['a', 'b']],
  ['var names = ["a"]; names.push(box.id); var x = names[i]; x', undefined],
  ['var x = box.id; x', undefined],
])('%s has the texts: %j', (code, texts) => {
  expect(valuesOf(code).texts).toEqual(texts);
});
