#!/usr/bin/env node
import fs from 'node:fs';
import { main } from './cli/main.js';
import { tuneCompilerForLongRun } from './cli/tune.js';
import { systemCodeOf } from './model/errors.js';

// `| head` closes the pipe early, which is no reason to crash.
process.stdout.on('error', (error) => {
  if (systemCodeOf(error) !== 'EPIPE') throw error;
});

const { version } = JSON.parse(fs.readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
tuneCompilerForLongRun();
process.exitCode = await main(process.argv.slice(2), version);
