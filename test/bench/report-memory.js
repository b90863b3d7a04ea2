// Preloaded into a measured process. Its peak memory in kilobytes, threads included, goes to descriptor 3.
import fs from 'node:fs';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) process.on('exit', () => fs.writeSync(3, `${process.resourceUsage().maxRSS}`));
