import { Console } from 'node:console';
import { migratePage } from '../migrate-page.js';
import { type Batch, TaskRunner } from './task.js';
import { serve } from './thread-pool.js';

const runner = new TaskRunner(migratePage);

serve((batch: Batch) => {
  // What a transform logs must not end up in a diff or a page on standard output.
  if (batch.transforms.length > 0) globalThis.console = new Console(process.stderr);
  return runner.run(batch);
});
