/** Code that was taken out of a page. `at` is an offset in what is left. */
export interface Cut {
  at: number;
  length: number;
}

/** The page without the text between each `<script>` and `</script>`. This is a guess that a parser has to confirm. */
export function cutScripts(page: string): { text: string; cuts: Cut[] } {
  const [opening, closing] = [/<script\b[^<>]*>/gi, /<\/script[\t\n\f\r />]/gi];
  const cuts: Cut[] = [];
  let text = '';
  let copied = 0;
  while (opening.test(page)) {
    const start = (closing.lastIndex = opening.lastIndex);
    const end = closing.exec(page)?.index;
    if (end === undefined) break;
    opening.lastIndex = end;
    // After `<!--`, a script can go on past its first end tag.
    if (end === start || page.slice(start, end).includes('<!--')) continue;
    text += page.slice(copied, start);
    cuts.push({ at: text.length, length: end - start });
    copied = end;
  }
  return { text: text + page.slice(copied), cuts };
}

/** Where a character of the shortened text lies in the page. */
export function restoreOffset(offset: number, cuts: Cut[]): number {
  return cuts.reduce((restored, { at, length }) => (at <= offset ? restored + length : restored), offset);
}
