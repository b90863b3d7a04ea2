import { isUtf8 } from 'node:buffer';
import { normalizeEncoding } from '@exodus/bytes/encoding-lite.js';
import sniffHtmlEncoding from 'html-encoding-sniffer';

/** Where a file may declare its encoding. Scripts and baselines are `plain`: a `<meta>` in them is only text. */
export type Syntax = 'html' | 'xml' | 'plain';

/** How far browsers look for a declaration before they start to parse. */
const PRESCAN_BYTES = 1024;
const XML_DECLARATION = /^<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)/;

export function syntaxOf(file: string): Syntax {
  if (/\.(m?js|txt)$/i.test(file)) return 'plain';
  return /\.(xht|xhtml|svg|xml|xsl)$/i.test(file) ? 'xml' : 'html';
}

/** The Encoding standard's name for what a document declares, in lower case. Without `syntax`, markup is HTML. */
export function declaredEncoding(buffer: Buffer, syntax?: Syntax): string | undefined {
  if (syntax === 'plain') return undefined;
  const head = buffer.toString('latin1', 0, PRESCAN_BYTES);
  if (!syntax && !/^\s*</.test(head)) return undefined;
  const inXml = normalizeEncoding(XML_DECLARATION.exec(head)?.[1] ?? '') ?? undefined;
  if (syntax === 'xml') return inXml ?? 'utf-8';
  return (/charset/i.test(head) ? inMeta(buffer) : undefined) ?? inXml ?? inLateMeta(buffer);
}

function inMeta(buffer: Buffer): string | undefined {
  return sniffHtmlEncoding(buffer, { defaultEncoding: '' }).toLowerCase() || undefined;
}

/** A browser starts over at a `<meta>` that follows a long comment. It matters only where UTF-8 would misread. */
function inLateMeta(buffer: Buffer): string | undefined {
  if (isUtf8(buffer) && !buffer.includes(0x1b)) return undefined;
  const meta = /<meta[\s/][^<>]*charset/i.exec(buffer.toString('latin1'));
  return meta ? inMeta(buffer.subarray(meta.index)) : undefined;
}
