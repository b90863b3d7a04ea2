/**
 * Source text that calls `probe` in a page. A probe may use nothing from its module.
 * `__name` is the helper that esbuild calls inside functions when it keeps their names.
 */
export function callInPage<Args extends unknown[]>(probe: (...args: Args) => void, ...args: Args): string {
  const written = args.map((arg) => (typeof arg === 'function' ? String(arg) : JSON.stringify(arg)));
  return `\n;((__name) => (${String(probe)})(${written.join(', ')}))((f) => f);\n`;
}
