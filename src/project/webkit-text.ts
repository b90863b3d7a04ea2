interface Status {
  /** The number that testharness.js gives it, where 0 is a pass. */
  status: number;
  message: string | null;
}

/**
 * Runs in a page whose tests are complete, so it may use nothing from its module. It adds the results as WebKit's
 * testharnessreport.js does, and returns the text that the runner would then dump.
 * That is empty where the results do not show in it, as under a hidden body.
 */
export function dumpAsWebKit(subtests: (Status & { name: string })[], harness: Status): string {
  const verdictOf = ({ status }: Status): string => ['PASS', 'FAIL', 'TIMEOUT'][status] ?? 'NOTRUN';
  const spellOut = (text: string | null): string => `${text ?? ''}`.replaceAll('\0', '\\0').replaceAll('\r', '\\r');
  let text = harness.status === 0 ? '\n' : `\nHarness Error (${verdictOf(harness)}), message = ${harness.message}\n\n`;
  for (const subtest of subtests) {
    text += `${verdictOf(subtest)} ${spellOut(subtest.name)} ${spellOut(subtest.message)}\n`;
  }

  const xhtml = 'http://www.w3.org/1999/xhtml';
  const results = document.createElementNS(xhtml, 'pre');
  results.innerText = text;
  const root = document.documentElement;
  const holder = document.getElementById('log') ?? document.body;
  (holder ?? root.appendChild(document.createElementNS(xhtml, 'body'))).appendChild(results);
  // The root of an SVG document has no `innerText`.
  const dump = `${root.innerText ?? ''}\n`;
  return dump.includes(text.trim()) ? dump : '';
}

/**
 * Runs in the page before `dumpAsWebKit`. Whether it shows more than plain blocks and runs of text: WebKit and Chromium
 * put different white space around the rest, and only Chromium has the options of a `<select>`.
 */
export function textDependsOnEngine(): boolean {
  const special = /^(br|h[1-6]|img|iframe|frameset|canvas|video|audio|object|embed|svg|math|input|select|details)$/;
  return [...document.querySelectorAll('body *, frameset')].some((element) => {
    if (element.getClientRects().length === 0) return false;
    const { display, float, position } = getComputedStyle(element);
    const isInFlow = /^(block|inline)$/.test(display) && float === 'none' && !/absolute|fixed/.test(position);
    return !isInFlow || special.test(element.localName);
  });
}
