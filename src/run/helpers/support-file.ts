import { digestOf } from '../../disk/digest.js';
import { occupantOf } from '../../disk/occupant.js';
import { Declined } from '../../model/declined.js';
import { fileRefusal, messageOf } from '../../model/errors.js';
import type { Refusal } from '../../model/migration.js';
import type { PlannedChange } from '../../write/destination.js';
import { byCodeUnit, plainTextOf, sameText } from '../../write/same-text.js';
import { type Proposal, willBeWritten } from '../proposal.js';
import { isFromRelease, upgradeSupport } from './support-upgrade.js';
import type { HelperTree } from './tree.js';

type Support = NonNullable<Proposal['migration']['support']>;

/** What each `support` that this module gave to a proposal has to write. */
const changes = new WeakMap<Support, PlannedChange[]>();

/**
 * Gives each proposal the support file that its page will load: one that an earlier release wrote is upgraded.
 * Fails the proposals where another file has its name.
 */
export function refuseSupportClashes(proposals: Proposal[], tree: HelperTree): void {
  // An earlier batch may have upgraded the file, so nothing is kept from call to call.
  const byBase = new Map<string, Support | Refusal>();
  for (const proposal of proposals.filter(willBeWritten)) {
    const { support } = proposal.attempt.migration;
    if (!support) continue;
    const planned = byBase.get(proposal.base) ?? planSupport(support, proposal, tree);
    byBase.set(proposal.base, planned);
    if ('code' in planned) Object.assign(proposal, { refusal: planned, isKept: false });
    else proposal.migration = { ...proposal.migration, support: planned };
  }
}

/** Every page that needs the file lists it, so that none depends on another's unit. Whichever comes first writes it. */
export function supportChanges({ migration: { support } }: Proposal, tree: HelperTree): PlannedChange[] {
  return support ? (changes.get(support) ?? (tree.original(support.path) ? [] : [creationOf(support)])) : [];
}

function creationOf({ path, bytes }: Support): PlannedChange {
  return { action: 'create', path, after: bytes, isSupport: true };
}

function planSupport({ path, bytes: current }: Support, proposal: Proposal, tree: HelperTree): Support | Refusal {
  try {
    const present = tree.original(path) && occupantOf(path);
    const forTree = present ? upgraded(path, present, current) : current;
    const isNeeded = !present || !sameText(present, forTree);
    const obstacle = present && isNeeded ? tree.obstacleTo(path) : undefined;
    if (obstacle) return obstacle.toRefusal();

    // An output folder may have the file of an earlier run, along with pages that call it.
    const output = isNeeded ? tree.outputPathOf(path, proposal) : undefined;
    const inOutput = output === undefined ? undefined : occupantOf(output);
    const support = { path, bytes: inOutput ? upgraded(output!, inOutput, forTree) : forTree };
    const change: PlannedChange = {
      ...creationOf(support),
      ...(present && { action: 'modify', source: path, sourceDigest: digestOf(present) }),
      isSupport: !inOutput,
    };
    changes.set(support, isNeeded ? [change] : []);
    return support;
  } catch (error) {
    if (error instanceof Declined) return error.refusal;
    throw error;
  }
}

function upgraded(file: string, old: Uint8Array, current: Uint8Array): Uint8Array {
  if (sameText(old, current)) return current;
  const oldText = plainTextOf(old).replace(/^\xef\xbb\xbf/, '');
  if (!isFromRelease(oldText))
    throw clash(file, 'was not written by this tool.', 'Rename that file, also where it is loaded, and run again.');
  const { text, encode } = byCodeUnit(old);
  try {
    const merged = upgradeSupport(oldText, plainTextOf(current));
    return encode(text.includes('\r\n') ? merged.replaceAll('\n', '\r\n') : merged);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw clash(
      file,
      `has a syntax error: ${messageOf(error)}`,
      'Mend that file or restore it from git, and run again.',
    );
  }
}

function clash(file: string, fault: string, remedy: string): Declined {
  const message = `The migrated page needs the support file of this name, and the file that is there ${fault}`;
  return new Declined({ ...fileRefusal('support-conflict', file, message), remedy });
}
