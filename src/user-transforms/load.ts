import { createRequire } from 'node:module';
import type { Parser, Transform } from 'jscodeshift';
import { messageOf, UsageError } from '../model/errors.js';

export interface UserTransform {
  file: string;
  run: Transform;
  /** The transform's own `parser` export. */
  parser?: string | Parser;
}

/** Takes what the jscodeshift command takes: CommonJS, ES modules and TypeScript, whatever the package's `type`. */
export async function loadTransforms(files: string[]): Promise<UserTransform[]> {
  const { createJiti } = await import('jiti');
  // A transform inside a browser's checkout has no node_modules to find jscodeshift in.
  const alias = {
    jscodeshift: createRequire(import.meta.url)
      .resolve('jscodeshift')
      .replace(/[\\/]index\.js$/, ''),
  };
  const loader = createJiti(import.meta.url, { alias, fsCache: false, moduleCache: false });
  const transforms: UserTransform[] = [];
  for (const file of files) {
    const exported = await loader.import<{ default?: unknown; parser?: string | Parser }>(file).catch((error) => {
      throw new UsageError(`The transform ${file} cannot be loaded: ${messageOf(error).split('\n')[0]}`);
    });
    const run = exported?.default ?? exported;
    if (typeof run !== 'function') throw new UsageError(`The transform ${file} does not export a function.`);
    transforms.push({ file, run: run as Transform, parser: exported.parser });
  }
  return transforms;
}
