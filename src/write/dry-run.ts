import type { Destination } from './destination.js';
import { obstacleInPlace } from './in-place.js';

/** Plans as an in-place run does, and writes nothing. */
export const DRY_RUN: Destination = {
  obstacle: obstacleInPlace,
  prepare: () => [],
  write: () => new Map(),
  settle: () => undefined,
};
