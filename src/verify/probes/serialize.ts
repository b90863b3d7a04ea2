/** Source text that a page runs as it is, where an argument would otherwise be quoted. */
export class SerializedCode<T> {
  declare readonly value: T;
  constructor(readonly text: string) {}
}

type Written<Args> = { [Index in keyof Args]: Args[Index] | SerializedCode<Args[Index]> };

/** An expression that calls `probe` in a page. A probe may use nothing from its module. */
export function resultInPage<Args extends unknown[], T>(
  probe: (...args: Args) => T,
  ...args: Written<Args>
): SerializedCode<T> {
  const written = args.map((arg) => {
    if (arg instanceof SerializedCode) return arg.text;
    return typeof arg === 'function' ? String(arg) : (JSON.stringify(arg) ?? 'undefined');
  });
  return new SerializedCode(`(${String(probe)})(${written.join(', ')})`);
}

/** A script that calls `probe`. `__name` is the helper that esbuild calls inside functions when it keeps their names. */
export function callInPage<Args extends unknown[]>(probe: (...args: Args) => void, ...args: Written<Args>): string {
  return `\n;((__name) => ${resultInPage(probe, ...args).text})((f) => f);\n`;
}
