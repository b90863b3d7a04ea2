import fs from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { messageOf, UsageError } from '../model/errors.js';

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Reads a list of paths from a file, or from standard input for `-`. */
export async function readPathList(file: string): Promise<string[]> {
  try {
    return parsePathList(file === '-' ? await buffer(process.stdin) : fs.readFileSync(file));
  } catch (error) {
    throw new UsageError(`The list of paths ${file} cannot be read: ${messageOf(error)}`);
  }
}

/** One path a line, or paths that end in NUL, as `git diff --name-only` prints them without and with `-z`. */
export function parsePathList(bytes: Buffer): string[] {
  // Windows PowerShell redirects in UTF-16.
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  if (text.includes('\0')) return text.split('\0').filter((name) => name.trim() !== '');
  return text
    .split(/[\r\n]/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map(unquote);
}

/** git puts an unusual name in quotes, and spells its bytes in octal. */
function unquote(line: string): string {
  if (!/^".*"$/.test(line)) return line;
  const bytes = Buffer.from(line.slice(1, -1))
    .toString('latin1')
    .replace(/\\(?:([0-7]{3})|(.))/g, (_, octal: string | undefined, letter: string) =>
      octal ? String.fromCharCode(parseInt(octal, 8)) : (ESCAPES[letter] ?? letter),
    );
  return Buffer.from(bytes, 'latin1').toString();
}
