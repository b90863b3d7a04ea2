import { Console } from 'node:console';
import { migratePage } from '../../migrate-page.js';
import { DiskMigration } from './disk-migration.js';
import type { JobBatch } from './messages.js';
import { serve } from './thread-pool.js';

const migration = new DiskMigration(migratePage);

serve((batch: JobBatch) => {
  // What a transform logs must not end up in a diff or a page on standard output.
  if (batch.transforms.length > 0) globalThis.console = new Console(process.stderr);
  return migration.run(batch);
});
