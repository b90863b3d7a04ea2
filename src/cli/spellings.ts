const SWITCH = /^--(no)?(verify|quiet|recursive)(?:=(true|false))?$/;
const UNDERSCORED = /^--(output_dir|target_build|dry_run|keep_failed|paths_from|update_pins|runner_arg)(?==|$)/;

/** Rewrites the original tool's spellings (`--noverify`, `--verify=false`, `--output_dir`) to the usual ones. */
export function normaliseSpellings(args: string[]): string[] {
  const rest = [...args];
  const normalised: string[] = [];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === '--') return [...normalised, arg, ...rest];
    const [, negation, name, attached] = SWITCH.exec(arg) ?? [];
    if (name) {
      const value = attached ?? (rest[0] === 'true' || rest[0] === 'false' ? rest.shift() : 'true');
      normalised.push((value === 'true') !== Boolean(negation) ? `--${name}` : `--no-${name}`);
    } else {
      normalised.push(arg.replace(UNDERSCORED, (flag) => flag.replace('_', '-')));
    }
  }
  return normalised;
}
