import { runTasks, type Task } from '../../src/run/task.js';
import { toyMigration } from './toy-migration.js';

export default function migrateChunk(tasks: Task[]) {
  if (!tasks.some((task) => task.path.endsWith('-crash.html'))) return runTasks(tasks, toyMigration);
  // An uncaught error ends the thread, as running out of memory does.
  return new Promise(() => setImmediate(() => { throw new Error('crash'); }));
}
