const LINE_BREAKS: Record<string, number> = { p: 2, div: 1, pre: 1 };
const HIDDEN = ['head', 'script', 'style'];

const keepsSpaces = (element: HTMLElement | null): boolean =>
  element !== null &&
  (element.localName === 'pre' || element.style.whiteSpace === 'pre-wrap' || keepsSpaces(element.parentElement));

/** Text, and between blocks the number of line breaks that each asks for. */
function piecesOf(node: Node): (string | number)[] {
  if (node.nodeType === node.TEXT_NODE)
    return [keepsSpaces(node.parentElement) ? node.nodeValue! : node.nodeValue!.replace(/\s+/g, ' ').trim()];
  const name = (node as Element).localName;
  if (name === 'br') return ['\n'];
  if (HIDDEN.includes(name)) return [];
  const inside: (string | number)[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) inside.push(...piecesOf(child));
  return LINE_BREAKS[name] ? [LINE_BREAKS[name], ...inside, LINE_BREAKS[name]] : inside;
}

/** `innerText`, which jsdom lacks, for the few elements that the generated pages and the harness use. */
export function innerText(element: Element): string {
  let [text, breaks] = ['', 0];
  for (const piece of piecesOf(element)) {
    if (typeof piece === 'number') breaks = Math.max(breaks, piece);
    else if (piece) [text, breaks] = [text + (text && '\n'.repeat(breaks)) + piece, 0];
  }
  return text;
}
