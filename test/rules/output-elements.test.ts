import { expect, test } from 'vitest';
import { baselineOf, migrate, migrated } from '../migrate/in-memory.js';

function pageAfter(markup: string, script: string) {
  const page = `<script src="resources/js-test.js"></script>\n<body>${markup}<script>${script}</script>`;
  const baseline = baselineOf('A <b> is tapped.', '', 'On success, you will see PASS.', 'PASS self.a is true');
  return Buffer.from(
    migrated(migrate({ 'test.html': page, 'test-expected.txt': baseline })).edits[0]!.after,
  ).toString();
}

const TAP = 'description("A &lt;b> is tapped."); eventSender.gestureTap(10, 120); shouldBeTrue("self.a");';

test('the description keeps its room where input is aimed at a fixed point below it', () => {
  expect(pageAfter('<p id="description"></p><div id="box"></div>', TAP)).toContain('<div id="description"><p>A &lt;b');
});

test.each([
  ['the box stands above it', '<div id="box"></div><p id="description"></p>'],
  ['the box is positioned', '<p id="description"></p><div id="box" style="position: absolute"></div>'],
])('it goes where %s', (_, markup) => {
  expect(pageAfter(markup, TAP)).not.toContain('id="description"');
});

test('#console stays where the page finds elements by a tag that it computes', () => {
  const script = `${TAP} for (var tag of ["div"]) use(document.getElementsByTagName(tag)[0]);`;
  expect(pageAfter('<div id="console"></div>', script)).toContain('id="console"');
});
