import type { Destination } from './destination.js';
import { obstacleInPlace } from './in-place.js';

/** Writes nothing. */
export const DRY_RUN: Destination = {
  obstacle(file) {
    // A diff of a read-only file is still of use. One of a link would not apply.
    const obstacle = obstacleInPlace(file);
    return obstacle?.code === 'symbolic-link' ? obstacle : undefined;
  },
  prepare: () => [],
  write: () => new Map(),
  settle: () => undefined,
};
