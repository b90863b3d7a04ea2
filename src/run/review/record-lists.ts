import path from 'node:path';
import type { ListDifference, PageResult } from '../../model/result.js';
import type { Candidate, Verification, Verifier } from '../../model/verification.js';
import { listProbe } from '../../verify/compare/list-probe.js';
import type { ListCall, RecordedRun } from '../../verify/compare/observation.js';
import { readFrom, type Version } from '../../verify/site/version.js';
import { verifyEach } from '../verify-each.js';

/** The run of a migrated page, or why there is none. */
export type Recording = RecordedRun | { cause: string };

/** A mismatch, with the lists that are its cause. */
export type ExplainedVerification = Verification & Pick<PageResult, 'listDifferences'>;

/** Runs each migrated page by itself. A list that differs is recorded, and does not fail the run. */
export async function recordLists(
  verifier: Verifier,
  versions: Version[],
  onPageDone?: (page: string) => void,
): Promise<Recording[]> {
  const probe = Buffer.from(listProbe(verifier.runner));
  // A verifier runs the old side first, and stops there once it sees that this is no js-test page.
  const asOldSide = (version: Version): Candidate => {
    const { root, page } = version;
    const harness = path.join(root, 'resources', 'testharness.js');
    const files = new Map(version.files).set(harness, Buffer.concat([readFrom(version, harness) as Uint8Array, probe]));
    return { root, page, files, oldFiles: files };
  };
  const recordings = new Map<Version, Recording>();
  await verifyEach(verifier, versions, asOldSide, {
    onPageDone,
    onVerified: (version, { before, doubt, reason = 'The page did not run.' }) =>
      recordings.set(
        version,
        doubt === 'needs-test-shell' && before?.verdict !== 'pass'
          ? { cause: reason.replace('old page', 'page') }
          : (before ?? { cause: reason }),
      ),
  });
  return versions.map((version) => recordings.get(version) as Recording);
}

export function isAboutList({ status, reason = '' }: Verification): boolean {
  return status === 'mismatch' && reason.includes('assert_array_equals:');
}

/** For each page whose mismatch is about a list, the lists that differ. It costs one more run of the new page. */
export async function findListDifferences(verifier: Verifier, versions: Version[]): Promise<ListDifference[][]> {
  return (await recordLists(verifier, versions)).map((recording, index) => {
    const differing = 'cause' in recording ? [] : (recording.lists ?? []).filter((list) => !list.passed);
    const differences = differing.map((list) => differenceOf(list, (versions[index] as Version).page));
    return [...new Map(differences.map((each) => [JSON.stringify(each), each])).values()];
  });
}

export function differenceOf({ place, expected, actual }: ListCall, page: string): ListDifference {
  return { ...(place ?? { file: page, line: 1, column: 1 }), expected, actual };
}

/** Stands for the message of testharness.js, which is long and cut short. */
export function listReason(differences: ListDifference[]): string | undefined {
  const [first] = differences;
  return first && `The list at ${path.basename(first.file)}:${first.line} of the new page is not what its run gives.`;
}
