#!/usr/bin/env node
import fs from 'node:fs';
import { main } from './cli/main.js';

const { version } = JSON.parse(fs.readFileSync(new URL('../package.json', import.meta.url), 'utf8')) as {
  version: string;
};
process.exitCode = await main(process.argv.slice(2), version);
