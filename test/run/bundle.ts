import fs from 'node:fs';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll } from 'vitest';
import manifest from '../../package.json';

/** A folder for built code. It lies under node_modules, so that the project's packages resolve from it. */
export function buildFolder() {
  const cache = path.resolve(import.meta.dirname, '../../node_modules/.cache');
  fs.mkdirSync(cache, { recursive: true });
  const folder = fs.mkdtempSync(path.join(cache, 'wtt-'));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Makes a TypeScript entry point into a file that a thread or a process can run. */
export function bundle(entry: string) {
  const outfile = path.join(buildFolder(), 'entry.mjs');
  const external = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
  buildSync({ entryPoints: [entry], outfile, bundle: true, format: 'esm', platform: 'node', external });
  return outfile;
}
