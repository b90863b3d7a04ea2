import { expect, test } from 'vitest';
import { fileOffset } from '../../src/analyse/script.js';
import { scriptOf } from './analysis-of.js';

const debugWith = (more: string, id = 'console') => `function debug(text) {
  var line = document.createElement("span");
  document.getElementById("${id}").appendChild(line);
  line.innerHTML = text + "<br>";${more}
}
`;

test('a copy of debug() is left out with its comment, and later places still point into the file', () => {
  const code = `first();\n// From js-test.js.\n${debugWith('')}\nlast();\n`;
  const script = scriptOf(code);
  expect(script.text).toBe('first();\nlast();\n');
  expect(fileOffset(script, script.text.indexOf('last'))).toBe(code.indexOf('last'));
});

test.each([
  ['counts its calls', debugWith('count++;')],
  ['calls a function of the page', debugWith('report(text);')],
  ['prints elsewhere', debugWith('', 'log')],
  ['prints text and not HTML', debugWith('').replace('innerHTML', 'textContent')],
  ['prints nothing', 'function debug(text) {}'],
])('a debug() that %s stays', (_, code) => {
  expect(scriptOf(code).text).toBe(code);
});

test('a frame without a harness keeps its copy', () => {
  const code = debugWith('');
  expect(scriptOf(code, { subframe: scriptOf('').file }).text).toBe(code);
});
