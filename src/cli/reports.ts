import fs from 'node:fs';
import path from 'node:path';
import { ancestorsOf, isFolder } from '../disk/paths.js';
import { readForSearch } from '../disk/read-file.js';
import { messageOf, UsageError } from '../model/errors.js';
import type { RunResult } from '../model/result.js';
import { stderr } from './output.js';

export function isHtmlReport(file: string): boolean {
  return path.extname(file).toLowerCase() === '.html';
}

/** Fails before a long run rather than after it. */
export function checkReportPath(file: string, inputs: string[]): void {
  const target = path.resolve(file);
  const existingFolder = ancestorsOf(path.dirname(target)).find((folder) => fs.existsSync(folder));
  if (isFolder(target) || !existingFolder || !isFolder(existingFolder))
    throw new UsageError(`The report cannot be written to ${file}.`);
  // `--report a.html b.html` is easily typed for two pages.
  const isInput = inputs.some((input) => path.resolve(input) === target);
  const loadsScripts = isHtmlReport(file) && /<script[^<>]*\ssrc\s*=/i.test(readForSearch(target).toString('latin1'));
  if (isInput || loadsScripts) {
    throw new UsageError(`The report would overwrite ${file}, which looks like a test. Choose another name.`);
  }
}

/** Returns false, having said why, where the report could not be written. */
export async function writeReport(file: string, result: RunResult, verbose = false): Promise<boolean> {
  const text = isHtmlReport(file)
    ? (await import('../report/html/index.js')).formatHtmlReport(result, { verbose })
    : (await import('../report/json.js')).formatJsonReport(result);
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return true;
  } catch (error) {
    stderr.write(`error: The report ${file} could not be written: ${messageOf(error)}\n`);
    return false;
  }
}
