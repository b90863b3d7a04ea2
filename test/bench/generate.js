import fs from 'node:fs';
import path from 'node:path';

const PAGES_PER_FOLDER = 100;
const CHECKS = [
  (n) => `list.push(${n});\nshouldBe("list[list.length - 1]", "${n}");`,
  (n) => `box.title = "title ${n}";\nshouldBeEqualToString("box.title", "title ${n}");`,
  (n) => `shouldBeTrue("list.indexOf(${n} + 0.5) < 0");`,
  (n) => `checkWidth("${n}px");`,
  (n) => `debug("Part ${n}");\nshouldBeNull("box.firstChild");`,
];

function pageSource(number, checks) {
  return `<!DOCTYPE html>
<script src="../resources/js-test.js"></script>
<div id="box"></div>
<script>
description("Generated page ${number}.");
var box = document.getElementById("box");
var list = [];
function checkWidth(width) {
    box.style.width = width;
    shouldBeEqualToString("box.style.width", width);
}
${Array.from({ length: checks }, (_, index) => CHECKS[(number + index) % CHECKS.length](index)).join('\n')}
</script>
`;
}

function writeTree(root, files) {
  const harnesses = {
    'resources/js-test.js': fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)),
    'resources/testharness.js': fs.readFileSync(new URL('../../dist/testharness.js', import.meta.url)),
  };
  for (const [name, content] of [...Object.entries(harnesses), ...files]) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  }
}

/** Fills `root` with passing js-test pages, the same on every run. */
export function generateTree(root, pages, checks) {
  const nameOf = (number) => `folder-${Math.floor(number / PAGES_PER_FOLDER)}/page-${number}.html`;
  writeTree(
    root,
    Array.from({ length: pages }, (_, number) => [nameOf(number), pageSource(number, checks)]),
  );
}

/** Puts one page of a shape into `root`, with its baseline. */
export function generatePage(root, { body, lines }) {
  const page = [
    '<!DOCTYPE html>',
    '<script src="resources/js-test.js"></script>',
    '<script>description("Long.");</script>',
    body,
  ];
  const opening = 'Long.\n\nOn success, you will see a series of "PASS" messages, followed by "TEST COMPLETE".\n\n';
  const closing = 'PASS successfullyParsed is true\n\nTEST COMPLETE\n\n';
  writeTree(root, [
    ['page.html', `${page.join('\n')}\n`],
    ['page-expected.txt', [opening, ...lines, closing].join('\n')],
  ]);
}
