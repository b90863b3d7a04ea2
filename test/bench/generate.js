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

/** Fills `root` with passing js-test pages, the same on every run. */
export function generateTree(root, pages, checks) {
  const write = (name, content) => {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), content);
  };
  write('resources/js-test.js', fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url)));
  write('resources/testharness.js', fs.readFileSync(new URL('../../dist/testharness.js', import.meta.url)));
  for (let number = 0; number < pages; number++)
    write(`folder-${Math.floor(number / PAGES_PER_FOLDER)}/page-${number}.html`, pageSource(number, checks));
}
