import { Console } from 'node:console';
import { migratePage } from '../migrate-page.js';
import { type Batch, type Outcome, TaskRunner } from './task.js';

const runner = new TaskRunner(migratePage);

export default function migrateBatch(batch: Batch): Promise<(Outcome | undefined)[]> {
  if (batch.transforms.length > 0) hostUserCode();
  return runner.run(batch);
}

function hostUserCode(): void {
  // What a transform logs must not end up in a diff or a page on standard output.
  globalThis.console = new Console(process.stderr);
  // The pool would wait for ever for a thread that left without an error.
  process.exit = (): never => {
    throw new Error('It called process.exit().');
  };
}
