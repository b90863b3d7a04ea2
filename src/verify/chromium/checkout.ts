import { existsSync } from 'node:fs';
import path from 'node:path';

export function runnerScript(root: string): string {
  return path.resolve(root, '..', 'tools', 'run_web_tests.py');
}

/** The script or the build that Chromium's runner lacks. `root` is `src/third_party/blink/web_tests`. */
export function missingFromCheckout(root: string, targetBuild: string): string | undefined {
  return [runnerScript(root), path.resolve(root, '..', '..', '..', 'out', targetBuild)].find(
    (needed) => !existsSync(needed),
  );
}
