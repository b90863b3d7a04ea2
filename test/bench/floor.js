// usage: node floor.js TREE
// Reads and parses TREE's js-test pages and their inline scripts, which no converter can avoid.
import fs from 'node:fs';
import path from 'node:path';
import * as babel from '@babel/parser';
import * as parse5 from 'parse5';

const tree = process.argv[2];
for (const entry of fs.readdirSync(tree, { recursive: true, withFileTypes: true })) {
  const source =
    entry.isFile() && entry.name.endsWith('.html')
      ? fs.readFileSync(path.join(entry.parentPath, entry.name), 'latin1')
      : '';
  if (!source.includes('js-test.js') && !source.includes('js-test-pre.js')) continue;
  const pending = [parse5.parse(source, { sourceCodeLocationInfo: true })];
  for (const node of pending) {
    if (node.nodeName === 'script') node.childNodes.forEach((text) => tryParse(text.value ?? ''));
    else node.childNodes?.forEach((child) => pending.push(child));
  }
}

function tryParse(code) {
  try {
    return babel.parse(code, { errorRecovery: true });
  } catch {
    return undefined;
  }
}
