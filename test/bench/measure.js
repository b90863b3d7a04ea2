import { spawnSync } from 'node:child_process';

const REPORT_USAGE = new URL('report-usage.js', import.meta.url).href;
// These slow the start of any Node process, which would flatter every ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

/** Runs Node once. Memory and processor time are known only for arguments from `withUsage`. */
export function measure(args) {
  const started = performance.now();
  const { status, output } = spawnSync(process.execPath, args, { env, stdio: ['ignore', 'ignore', 'inherit', 'pipe'] });
  const seconds = (performance.now() - started) / 1000;
  // From the command, exit code 1 only says that some page was declined.
  const hasDeclined = status === 1 && args.includes('--quiet');
  if (status !== 0 && !hasDeclined) throw new Error(`node ${args.join(' ')} ended with ${status}`);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(String(output[3]) || '{}');
  return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}

export function withUsage(args) {
  return ['--import', REPORT_USAGE, ...args];
}

/** Runs the commands in turn, so that a busy moment slows them all. Gives the median times and peak memory of each. */
export function compare(times, ...commands) {
  const rounds = Array.from({ length: times }, () => commands.map((argsOf) => measure(argsOf())));
  return commands.map((_, index) => {
    const sorted = (field) => rounds.map((round) => round[index][field]).sort((a, b) => a - b);
    const median = (field) => sorted(field)[times >> 1];
    return { seconds: median('seconds'), cpuSeconds: median('cpuSeconds'), megabytes: sorted('megabytes').at(-1) };
  });
}
