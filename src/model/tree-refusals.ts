/** Reasons that lie in the tree around the page. */
export const TREE_REFUSALS = {
  'old-testharness': "Update the tree's resources/testharness.js from web-platform-tests, then run again.",
} as const;
