// The build puts this in place of migrate-page.ts. Compiling the parsers and rules takes longer than migrating a page,
// so they are a script of their own, which V8 loads from the bytecode that the build saved.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type { MigratePage } from './task.js';

const filename = fileURLToPath(new URL('core.cjs', import.meta.url));
// Bytecode suits only the Node that made it. Any other compiles the source as usual.
const cacheFile = new URL(`core-${process.version}-${process.platform}-${process.arch}.cache`, import.meta.url);

const script = new Script(`(function (module, require, __filename) {${fs.readFileSync(filename, 'utf8')}\n})`, {
  filename,
  cachedData: fs.existsSync(cacheFile) ? fs.readFileSync(cacheFile) : undefined,
});
const core = { exports: {} as { migratePage: MigratePage } };
script.runInThisContext()(core, createRequire(filename), filename);

export const { migratePage } = core.exports;

/** Saves the bytecode of the functions that have run so far. */
export function saveCodeCache(): void {
  fs.writeFileSync(cacheFile, script.createCachedData());
}
