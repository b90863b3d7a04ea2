import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Tests that run commands block their thread. On a busy machine, a row of them would time out Vitest's own messages.
afterEach(() => setImmediate());
