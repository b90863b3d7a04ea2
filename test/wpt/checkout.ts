import fs from 'node:fs';
import path from 'node:path';
import { packagedTestharness } from '../../src/verify/browser/packaged-harness.js';

export const FIXTURES = path.resolve(import.meta.dirname, '../../fixtures');

/** Lays out a web-platform-tests checkout with the stand-ins for testdriver.js. */
export function makeCheckout(folder: string) {
  fs.cpSync(path.join(FIXTURES, 'wpt/checkout'), folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'resources/testharness.js'), packagedTestharness());
  return folder;
}

export const migratedPage = (script: string, body = '') => `<!DOCTYPE html>
<title>A test</title>
<script src="../resources/testharness.js"></script>
<script src="../resources/testharnessreport.js"></script>
${body}<script>
${script}
</script>
`;
