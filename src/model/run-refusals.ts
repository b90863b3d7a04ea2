/** Reasons that lie in the files, the disk or the verification. */
export const RUN_REFUSALS = {
  'broken-link': 'Point the symbolic link at a file that exists, or remove it.',
  'changed-since-read': 'Run again once nothing else is writing to the file.',
  'disk-full': 'Free some space and run again.',
  'helper-conflict': 'Give the page a copy of the helper that it alone loads, or migrate it by hand.',
  'internal-error': 'This is a bug in the tool. Report it with the page, and migrate the page by hand.',
  'link-outside-root': 'Replace the symbolic link with the file, or pass a --root that holds its target.',
  'output-clash': 'Choose another --output_dir, or give one folder that holds all the pages.',
  'read-only': 'Make the file and its folder writable, or pass --output_dir.',
  'symbolic-link': 'Migrate the file that the link points to, or pass --output_dir.',
  unreadable: 'Check that the path names a regular file that you may read.',
  'verification-error': 'Fix what stopped the runner and run again, or pass --noverify.',
  'verification-mismatch': 'Pass --keep-failed to write the migrated page anyway, then mend the check that differs.',
  'worker-crashed': 'Run this page alone with --file to see the cause, or migrate it by hand.',
  'write-failed': 'Fix what the message names and run again.',
} as const;
