import { parseFragment, type DefaultTreeAdapterTypes as Tree } from 'parse5';
import { escapeCharacter } from './style.js';

/**
 * Makes code fit to stand between `<script>` and `</script>` in HTML. There `</script` ends the element early, and
 * `<!--` followed by `<script` keeps it from ending. Both can only be in strings, patterns and comments, which take an escape.
 */
export function fitScriptElement(code: string): string {
  if (!/<\/?script/i.test(code) || endsWhereMeant(code)) return code;
  return code.replace(/\\[^<]|\\?<(?=\/?script[\s/>])/gi, (found) =>
    found.endsWith('<') ? escapeCharacter('<') : found,
  );
}

function endsWhereMeant(code: string): boolean {
  const [script, next] = parseFragment(`<script>${code}</script>`, { sourceCodeLocationInfo: true }).childNodes;
  return !next && (script as Tree.Element).sourceCodeLocation?.endTag?.startOffset === '<script>'.length + code.length;
}
