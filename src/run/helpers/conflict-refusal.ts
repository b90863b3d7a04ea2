import fs from 'node:fs';
import path from 'node:path';
import { isDocument, nameBelow } from '../../disk/paths.js';
import { fileRefusal } from '../../model/errors.js';
import type { Refusal } from '../../model/migration.js';
import { decode } from '../../read/encoding.js';
import { withoutCopyNames } from './copy-names.js';
import type { CopyReason } from './reason-to-copy.js';
import type { HelperTree } from './tree.js';
import type { Loss } from './versions.js';

const MAX_QUOTED = 80;

/** Says where the two versions differ, why the helper itself cannot take the second, and what to do. */
export function conflictRefusal(loss: Loss, reason: CopyReason, tree: HelperTree): Refusal {
  const { proposal, helper, copy, bytes, winner } = loss;
  const name = (file: string): string => nameBelow(proposal.root, file);
  const rival = winner.page ?? tree.users.of(copy)?.[0] ?? copy;
  const [wanted, given] = firstDifference(bytes, winner.bytes);
  const message =
    `The page needs another version of ${name(helper)} than ${name(rival)}: ${wanted} in place of ${given}. ` +
    `A helper gets only one copy, and ${obstacleOf(reason, name, tree)}.`;
  const remedy = `Copy ${path.basename(helper)} to ${ownNameOf(helper, proposal.path)} beside it, load that in this page, and run again.`;
  return { ...fileRefusal('helper-conflict', helper, message), remedy };
}

export function unsettledRefusal(page: string): Refusal {
  const message = 'The page reaches a helper through a long chain of other scripts, and each would need a copy.';
  return {
    ...fileRefusal('helper-conflict', page, message),
    remedy: 'Load the helper from the page itself, and run again.',
  };
}

function ownNameOf(helper: string, page: string): string {
  const { dir, ext } = path.parse(helper);
  const { name } = path.parse(page);
  return fs.existsSync(path.join(dir, name + ext)) ? `${name}-own${ext}` : name + ext;
}

function obstacleOf({ text, user }: CopyReason, name: (file: string) => string, tree: HelperTree): string {
  if (!user) return text.charAt(0).toLowerCase() + text.slice(1);
  if (tree.isTestOfRun(user)) return `${name(user)}, which is not migrated either, needs the original`;
  return `${name(user)}${isDocument(user) ? ', which this run does not migrate,' : ''} may need the original`;
}

/** The first line that differs, of each text. */
function firstDifference(a: Uint8Array, b: Uint8Array): [string, string] {
  const linesOf = (bytes: Uint8Array): string[] => decode(bytes).text.split(/\r?\n/);
  const [ours, theirs] = [linesOf(a), linesOf(b)];
  const indexBy = (key: (line: string) => string): number =>
    ours.findIndex((line, index) => key(line) !== key(theirs[index] ?? ''));
  const index = [indexBy(withoutCopyNames), indexBy(String)].find((each) => each >= 0) ?? ours.length;
  const quote = (line = ''): string => `\`${line.trim().slice(0, MAX_QUOTED)}\``;
  return [quote(ours[index]), quote(theirs[index])];
}
