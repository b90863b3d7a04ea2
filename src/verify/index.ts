import type { Verifier, VerifierOptions } from '../model/verification.js';
import { missingFromCheckout } from './chromium/checkout.js';
import { ChromiumVerifier } from './chromium/verifier.js';
import { VerifierUnavailableError } from './errors.js';

/** Picks the runner and gets it ready. Throws `VerifierUnavailableError` where it cannot run. */
export async function createVerifier(options: VerifierOptions): Promise<Verifier> {
  options.signal?.throwIfAborted();
  const missing = missingFromCheckout(options.root, options.targetBuild);
  if ((options.runner ?? (missing ? 'browser' : 'chromium')) === 'browser') {
    const { BrowserVerifier } = await import('./browser/verifier.js');
    return BrowserVerifier.start(options);
  }
  if (missing) {
    throw new VerifierUnavailableError(
      `The Chromium runner needs ${missing}, which does not exist. ` +
        'Name a build with --target_build, or pass --runner browser or --noverify.',
    );
  }
  return new ChromiumVerifier(options);
}
