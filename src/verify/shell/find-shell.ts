import path from 'node:path';
import { isFile } from '../../disk/paths.js';
import type { VerifierOptions } from '../../model/verification.js';
import { builtShell } from '../checkout.js';
import { VerifierUnavailableError } from '../errors.js';
import { placesOnPath } from '../search-path.js';

/** The content_shell that `--shell` names, else the checkout's own, else one on the PATH. */
export function findShell({ root, targetBuild, shell }: VerifierOptions): string | undefined {
  if (shell === undefined) {
    const onPath = placesOnPath(['content_shell', 'chromium-shell'], process.platform, process.env);
    return builtShell(root, targetBuild) ?? onPath.find(isFile);
  }
  if (isFile(shell)) return path.resolve(shell);
  throw new VerifierUnavailableError(`--shell ${shell}: no such file. Give the path of a content_shell program.`);
}
