/** The seed and the number of programs. The environment overrules both, for a long run. */
export const runsOf = (quickRuns: number) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? quickRuns),
});
