/** Later than a short run ends, since a changed flag makes V8 reject saved bytecode. */
const DELAY_MS = 500;

const CHEAPER_COMPILING = [
  '--max-inlined-bytecode-size-cumulative=100',
  '--no-turbo-inline-array-builtins',
  '--no-turbo-loop-peeling',
  '--no-turbo-escape',
];

/**
 * V8's deepest optimisations cost more time in compiling than they win back in a run of seconds.
 * The flags hold for the whole process, so only the command sets them, and the library does not.
 */
export function tuneCompilerForLongRun(): void {
  const tune = async (): Promise<void> => {
    const { setFlagsFromString } = await import('node:v8');
    CHEAPER_COMPILING.forEach((flag) => setFlagsFromString(flag));
  };
  setTimeout(tune, DELAY_MS).unref();
}
