/** Later than a short run ends, since a changed flag makes V8 reject saved bytecode. */
const DELAY_MS = 500;

/**
 * Inlining the parsers' many small functions costs V8 more time in compiling than it wins back in a run of seconds.
 * The flag holds for the whole process, so only the command sets it, and the library does not.
 */
export function tuneCompilerForLongRun(): void {
  const tune = async (): Promise<void> => {
    const { setFlagsFromString } = await import('node:v8');
    setFlagsFromString('--max-inlined-bytecode-size-cumulative=200');
  };
  setTimeout(tune, DELAY_MS).unref();
}
