/** Reasons that lie in the page's own code. */
export const MIGRATION_REFUSALS = {
  'syntax-error': 'Fix the script, or migrate the page by hand if the error is what it tests.',
} as const;
