import type { API, FileInfo } from 'jscodeshift';
import { migrateScript } from '../src/migrate-script.js';
import { Declined } from '../src/model/declined.js';
import { REFUSALS } from '../src/model/refusals.js';

/** Runs all the rules on one stand-alone test script, under the jscodeshift command. */
export default function transform({ path, source }: FileInfo, api: API): string | undefined {
  try {
    return migrateScript(path, source);
  } catch (error) {
    if (!(error instanceof Declined)) throw error;
    const { line, column, code, message } = error.refusal;
    api.report(`${line}:${column} ${code}: ${message} ${REFUSALS[code]}`);
    return undefined;
  }
}
