import { expect, test } from 'vitest';
import { urlsIn } from '../../src/find/url-mentions.js';

test('a script that a worker is told to import is mentioned, from a folder that is not known', () => {
  const code = 'worker.port.postMessage("IMPORT:a.js");';
  const start = code.indexOf('a.js');
  expect(urlsIn(Buffer.from(code))).toEqual([{ url: 'a.js', isTail: true, start, end: start + 'a.js'.length }]);
});
