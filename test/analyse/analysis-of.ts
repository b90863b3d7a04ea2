import type * as t from '@babel/types';
import { analyse } from '../../src/analyse/analyse.js';
import { nodesIn } from '../../src/analyse/ast.js';
import { parseSource, sourceOf, type Script, type ScriptSource } from '../../src/analyse/script.js';
import { dialectOf } from '../../src/harness/dialect.js';
import { wholeFile } from '../../src/read/embedded-code.js';
import { readSourceFile } from '../../src/read/source-file.js';

export function scriptOf(code: string, more: Partial<ScriptSource> = {}) {
  const file = readSourceFile('test.js', Buffer.from(code));
  return parseSource({ file, code: wholeFile(file), goal: 'classic', ...more }, /^/)!;
}

export function analysisOf(...scripts: (string | Script)[]) {
  return analyse({
    scripts: scripts.map((script) => (typeof script === 'string' ? scriptOf(script) : script)),
    dialect: dialectOf(undefined),
    hasUnknownCallers: false,
    servesWorker: false,
    hasHarnessFrames: false,
    resourceUrl: (name) => name,
  });
}

/** The last and innermost node that has this source. */
export function nodeOf(script: Script, source: string): t.Node {
  return nodesIn(script.program).findLast((node) => sourceOf(script, node) === source)!;
}
