import path from 'node:path';

export interface Command {
  file: string;
  args: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

/** Ends the shell's process group when descriptor 5 closes, which it does however our own process ends. */
const WATCHDOG = '(read -r _ <&5; kill -s KILL 0) </dev/null >/dev/null 2>&1 3<&- 4>&- & exec "$@" 5<&-';

/** How to start a shell that keeps its files in `folder`, and whose pages reach only the loopback server on `port`. */
export function shellCommand(executable: string, folder: string, port: number): Command {
  const flags = [
    '--run-web-tests',
    // The sandbox cannot start as root, in most containers, or from a copy of the program.
    '--no-sandbox',
    '--disable-gpu',
    '--disable-background-networking',
    '--remote-debugging-pipe',
    '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
    `--user-data-dir=${path.join(folder, 'profile')}`,
    ...(process.platform === 'linux' ? ['--ozone-platform=headless'] : []),
  ];
  const env = { ...process.env, TMPDIR: folder, TMP: folder, TEMP: folder };
  if (process.platform === 'win32') {
    const ports = [`--testing-fixed-http-port=${port}`, `--testing-fixed-https-port=${port}`];
    return { file: executable, args: [...flags, ...ports, '-'], cwd: folder, env };
  }
  // The shell ignores a proxy, and overwrites resolver rules with its own. So ours go to the process that has the
  // network, as the last word on its command line. The prefix is split at spaces, so its script is in a variable.
  const confine = '--utility-cmd-prefix=/bin/sh -c eval${IFS}"$CONFINE" sh';
  return {
    file: '/bin/sh',
    args: ['-c', WATCHDOG, 'sh', executable, ...flags, confine, '-'],
    cwd: folder,
    env: { ...env, CONFINE: `exec "$@" '--host-resolver-rules=MAP * 127.0.0.1:${port}'` },
  };
}
