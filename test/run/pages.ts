/** A script with one check, and the line that it prints. */
export const CHECK = 'shouldBe("1", "1");';
export const BASELINE = 'PASS 1 is 1\n';

/** A js-test page that loads these scripts, or has a check of its own where there is none. */
export function page(...urls: string[]) {
  const scripts = urls.map((url) => `<script src="${url}"></script>`).join('');
  return `<script src="js-test.js"></script>${scripts || `<script>${CHECK}</script>`}`;
}
