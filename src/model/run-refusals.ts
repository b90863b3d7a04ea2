/** Reasons that lie in the files, the disk or the verification. */
export const RUN_REFUSALS = {
  'verification-mismatch': 'Pass --keep-failed to write the migrated page anyway, then mend the check that differs.',
} as const;
