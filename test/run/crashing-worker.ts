import { migratePage } from '../../src/migrate-page.js';
import { type Batch, TaskRunner } from '../../src/run/task.js';
import { serve } from '../../src/run/thread-pool.js';

const runner = new TaskRunner(migratePage);

serve((batch: Batch) => {
  // An uncaught error ends the thread, as running out of memory does.
  if (batch.tasks.some((task) => task.path.endsWith('-crash.html'))) throw new Error('crash');
  return runner.run(batch);
});
