import path from 'node:path';

/** Where each command would be in each folder of `PATH`, the first command first. */
export function placesOnPath(commands: string[], platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const paths = platform === 'win32' ? path.win32 : path.posix;
  // A relative entry would run a program from whatever folder the user is in.
  const folders = (env.PATH ?? '').split(paths.delimiter).filter((folder) => paths.isAbsolute(folder));
  const suffix = platform === 'win32' ? '.exe' : '';
  return commands.flatMap((command) => folders.map((folder) => paths.join(folder, command + suffix)));
}
