/** Nothing can run the pages. The message says what to do about it. */
export class VerifierUnavailableError extends Error {
  override readonly name = 'VerifierUnavailableError';
}
