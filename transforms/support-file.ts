import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { SUPPORT_FILE } from '../src/model/file-names.js';

export { SUPPORT_FILE };

/** The build puts the text here. */
declare const BUNDLED_SUPPORT_TEXT: string | undefined;

/** The text of resources/testharness-extras.js. Trees keep that file, so each function must go on working as it did. */
export const SUPPORT_TEXT =
  typeof BUNDLED_SUPPORT_TEXT === 'string' ? BUNDLED_SUPPORT_TEXT : readAbove(fileURLToPath(import.meta.url));

/** Tests run the sources, or bundles of their own anywhere in the project. */
function readAbove(place: string): string {
  const folder = path.dirname(place);
  const file = path.join(folder, 'resources', SUPPORT_FILE);
  return fs.existsSync(file) || folder === place ? fs.readFileSync(file, 'utf8') : readAbove(folder);
}

/** Each definition with its comment, by its name. Blank lines part them, and none has one inside. */
const DEFINITIONS = new Map(
  SUPPORT_TEXT.split(/\r?\n\r?\n(?=\S)/).flatMap((code) => {
    const name = /^(?:var |(?:async )?function |\s*self\.)(\w+)/m.exec(code)?.[1];
    return name ? [[name, code.trimEnd()] as const] : [];
  }),
);

export function isSupportFunction(name: string): boolean {
  return DEFINITIONS.has(name);
}

/** The definitions of these functions and of those that they use, for a page that cannot load the file. */
export function supportDefinitions(names: Iterable<string>): string[] {
  const needed = new Set(names);
  for (const name of needed) {
    const code = DEFINITIONS.get(name)!.replace(/\/\/.*/g, '');
    for (const word of code.match(/\w+/g)!) if (DEFINITIONS.has(word)) needed.add(word);
  }
  return [...DEFINITIONS].filter(([name]) => needed.has(name)).map(([, code]) => code);
}
