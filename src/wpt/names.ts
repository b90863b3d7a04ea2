import path from 'node:path';

const REFERENCE = /(?<=^|[-_])((?:not)?ref)(?=\d*(?:[-_]|$))/g;
const OTHER_KIND = /-(crash|manual|visual|print)$/;
const FEATURE_FLAG = /\.(?=(any|worker|window|sub|h2|www|serviceworker|sharedworker)(\.|$))/g;
/** Only a secure context has these, and WPT gives one to a page named `.https.html`. */
const NEEDS_SECURE_CONTEXT =
  /\b(crypto\.subtle|navigator\.(mediaDevices|serviceWorker|storage|clipboard|geolocation|credentials|locks)|(webkitG|g)etUserMedia|getBattery|requestMIDIAccess|PaymentRequest|Device(Motion|Orientation)Event|caches\.open)\b/;

/** The name of a page, such that WPT takes it for a testharness.js test. It reads `a-crash.html` as a crash test. */
export function testNameOf(page: string, texts: string[], hasNamesake: boolean): string {
  const { name, ext } = path.parse(page);
  const [stem = '', ...flags] = name.replace(FEATURE_FLAG, '-').split('.');
  const plain = stem
    .replace(REFERENCE, '$1erence')
    .replace(OTHER_KIND, '$&-001')
    .replace(/^MANIFEST/, 'manifest');
  if (!flags.includes('https') && texts.some((text) => NEEDS_SECURE_CONTEXT.test(text))) flags.push('https');
  // Two tests may not differ only in their extension.
  return [hasNamesake && ext !== '.html' ? `${plain}-${ext.slice(1)}` : plain, ...flags].join('.') + ext;
}

/** The first folder of a path below the checkout where WPT looks for no test, or for another kind. */
export function specialFolderIn(folders: string): string | undefined {
  const isSpecial = (name: string, index: number): boolean =>
    /^(resources|support|tools|crashtests|print|reference)$/.test(name) ||
    (name.includes('tentative') && name !== 'tentative') ||
    (index === 0 && name === 'common');
  return folders.split('/').find(isSpecial);
}
