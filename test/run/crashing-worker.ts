import type { Batch } from '../../src/run/task.js';
import migrateBatch from '../../src/run/worker.js';

export default function migrateOrCrash(batch: Batch) {
  if (!batch.tasks.some((task) => task.path.endsWith('-crash.html'))) return migrateBatch(batch);
  // An uncaught error ends the thread, as running out of memory does.
  return new Promise(() =>
    setImmediate(() => {
      throw new Error('crash');
    }),
  );
}
