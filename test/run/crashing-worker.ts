import type { Task } from '../../src/run/task.js';
import migrateChunk from '../../src/run/worker.js';

export default function migrateOrCrash(tasks: Task[]) {
  if (!tasks.some((task) => task.path.endsWith('-crash.html'))) return migrateChunk(tasks);
  // An uncaught error ends the thread, as running out of memory does.
  return new Promise(() =>
    setImmediate(() => {
      throw new Error('crash');
    }),
  );
}
