import { expect, test } from 'vitest';
import { baselineOf, pageOf } from '../migrate/in-memory.js';
import { textAfter } from './rewritten.js';

const HARNESS = '<script src="resources/js-test.js"></script>';
const TEST = 'description("Sizes.");\nshouldBeTrue("ok");';
const TITLE = '<title>Sizes.</title>';

test.each([
  ['<!DOCTYPE html>\n<body>\n', `<!DOCTYPE html>\n${TITLE}\n<body>`],
  ['<html>\n<head>\n<meta charset="utf-8">\n</head>\n<body>', `<meta charset="utf-8">\n${TITLE}\n</head>`],
  ['Some text\n', `${TITLE}\nSome text`],
  ['<!DOCTYPE html>\n<style></style>\n', `<style></style>\n${TITLE}\n<script src`],
])('the title goes in the head of %j', (before, wanted) =>
  expect(textAfter({ 'test.html': `${before}${HARNESS}\n<script>\n${TEST}\n</script>` })).toContain(wanted),
);

test('it may come from a helper', () =>
  expect(textAfter({ 'test.html': pageOf('', 'shared.js'), 'shared.js': TEST })).toContain(TITLE));

const WORKER = `if (this.importScripts) importScripts("resources/js-test.js");\n${TEST}\nfinishJSTest();`;

test('or from a script that also serves a worker', () =>
  expect(textAfter({ 'test.html': pageOf('', 'test.js'), 'test.js': WORKER })).toContain(TITLE));

test('or from the worker', () =>
  expect(textAfter({ 'test.html': pageOf('startWorker("work.js");'), 'work.js': WORKER })).toContain(TITLE));

test('a page that dumps the root of the accessibility tree gets none', () => {
  const page = textAfter({
    'test.html': pageOf('description("Sizes.");\ndebug(accessibilityController.rootElement.allAttributes());'),
    'test-expected.txt': baselineOf('Sizes.', '', 'AXRole: AXWebArea'),
  });
  expect(page).not.toContain('<title>');
  expect(page).toContain('// Sizes.');
});
