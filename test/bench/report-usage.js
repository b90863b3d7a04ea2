// Preloaded into a measured process. What it used, threads included, goes to descriptor 3.
import fs from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) process.on('exit', () => fs.writeSync(3, JSON.stringify(process.resourceUsage())));
