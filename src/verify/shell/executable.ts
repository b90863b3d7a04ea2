import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { isFile, realPathOf } from '../../disk/paths.js';

const DEBIAN_PACKAGE = 'chromium-shell';
const FONT_CACHE = '/var/cache/fontconfig';

/** The program behind `shell`. Debian's is a script of one command. */
export function programBehind(shell: string): string {
  const real = realPathOf(shell);
  const text = fs.statSync(real).size < 4096 ? fs.readFileSync(real, 'utf8') : '';
  const target = /^#!.*\s+(?:exec )?(\/\S+) "\$@"\s*$/.exec(text)?.[1];
  return target && isFile(target) && realPathOf(target) !== real ? realPathOf(target) : real;
}

/**
 * A path from which `program` can run tests. On Linux a shell looks for fonts only below its own folder, where a build
 * has them and a package has none. So a packaged one runs from `folder`, beside links to the machine's fonts.
 */
export async function withFonts(program: string, folder: string): Promise<string> {
  const home = path.dirname(program);
  const has = (name: string): boolean => fs.existsSync(path.join(home, name));
  if (process.platform !== 'linux' || !has('content_shell.pak') || has('etc') || has('test_fonts')) return program;

  const link = (from: string, names: string[], into: string): void => {
    fs.mkdirSync(into, { recursive: true });
    for (const name of names) fs.symlinkSync(path.join(from, name), path.join(into, name));
  };
  const name = path.basename(program);
  link(
    home,
    fs.readdirSync(home).filter((other) => ![name, 'usr', 'var'].includes(other)),
    folder,
  );
  link('/', ['etc', 'usr'], folder);
  link(FONT_CACHE, fs.existsSync(FONT_CACHE) ? fs.readdirSync(FONT_CACHE) : [], path.join(folder, FONT_CACHE));
  // It resolves a symbolic link to find its folder.
  const placed = path.join(folder, name);
  await fs.promises
    .link(program, placed)
    .catch(() => fs.promises.copyFile(program, placed, fs.constants.COPYFILE_FICLONE));
  return placed;
}

/** In test mode a shell claims to be version 999, so the package manager is asked. */
export async function packagedVersion(program: string): Promise<string | undefined> {
  if (program !== `/usr/lib/chromium/${DEBIAN_PACKAGE}`) return undefined;
  const query = promisify(execFile)('/usr/bin/dpkg-query', ['--show', '--showformat=${Version}', DEBIAN_PACKAGE]);
  return query.then(
    ({ stdout }) => /\d+(\.\d+)+/.exec(stdout)?.[0],
    () => undefined,
  );
}
