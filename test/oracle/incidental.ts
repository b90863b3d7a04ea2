// The closed list of incidental lines, as it applies to the generated pages. It asks the generator, never the ledger.
// Three kinds need no code here. Prose and echoed input are constant, and a repeated value cannot change without the
// line of the check beside it.

/** The messages of the exceptions in fake-browser.js. */
const WORDING = /Illegal value|The operation failed/g;
const ENDING = ['PASS successfullyParsed is true', 'TEST COMPLETE'];

/**
 * What the promise covers of an old page's text. Narration may move, but a line that comes or goes was the browser's to
 * decide, and so is no narration.
 */
export function heldPartOf(text: string, narration: string[]): string {
  const lines = text
    .replace(WORDING, '(wording)')
    .split('\n')
    .filter((line) => line.trim() !== '');
  const mayMove = (line: string) => narration.includes(line) || ENDING.includes(line);
  return [...lines.filter((line) => !mayMove(line)), ...lines.filter(mayMove).sort()].join('\n');
}
