import { migratePage } from '../../src/migrate-page.js';
import { DiskMigration } from '../../src/run/threads/disk-migration.js';
import type { JobBatch } from '../../src/run/threads/messages.js';
import { serve } from '../../src/run/threads/thread-pool.js';

const runner = new DiskMigration(migratePage);

serve((batch: JobBatch) => {
  // An uncaught error ends the thread, as running out of memory does.
  if (batch.tasks.some((task) => task.path.endsWith('-crash.html'))) throw new Error('crash');
  return runner.run(batch);
});
