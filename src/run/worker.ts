import { migratePage } from '../migrate-page.js';
import { type Outcome, runTasks, type Task } from './task.js';

export default function migrateChunk(tasks: Task[]): Outcome[] {
  return runTasks(tasks, migratePage);
}
