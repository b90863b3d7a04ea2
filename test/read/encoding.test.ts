import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readSourceFile } from '../../src/read/source-file.js';
import { migrateSource } from '../../src/run/migrate-source.js';
import { SAMPLE } from '../cli/sample.js';

const bytesOf = (text: string) => Buffer.from(text, 'latin1');

/** The bytes are spelt out, so that they do not come from the library under test. Most end in a `\` or a `"`. */
const LABELS = [
  ['ms_kanji', '表', '\x95\\'],
  ['csshiftjis', '表', '\x95\\'],
  ['x-gbk', '乗', '\x81\\'],
  ['cn-big5', '功', '\xa5\\'],
  ['iso-2022-jp', 'あ', '\x1b$B$"\x1b(B'],
  ['ks_c_5601-1987', '갂', '\x81A'],
  ['koi8', 'я', '\xd1'],
  ['latin1', '€', '\x80'],
  ['latin1', 'Ã©', '\xc3\xa9'],
];

test.each(LABELS)('%s reads %s, in the page and in its script, and keeps the bytes', (label, character, bytes) => {
  const page = readSourceFile('a.html', bytesOf(`<meta charset="${label}">"${bytes}"`));
  const script = readSourceFile('a.js', bytesOf(`"${bytes}"`), page.charset);
  for (const file of [page, script]) {
    expect(file.text.endsWith(`"${character}"`)).toBe(true);
    expect(Buffer.from(file.encode(`${file.text};`))).toEqual(Buffer.concat([file.bytes, bytesOf(';')]));
  }
});

test.each([
  ['a.html', `<META HTTP-EQUIV=content-type CONTENT='text/html; CHARSET=SJIS'>`, 'shift_jis'],
  ['a.html', '<!-- <meta charset=big5> --><meta charset=gbk>', 'gbk'],
  ['a.html', '<meta name=x content="charset=big5">', undefined],
  ['a.html', '<meta charset=utf-16>', 'utf-8'],
  ['a.html', '<meta charset=no-such>', undefined],
  ['a.html', '\xef\xbb\xbf<meta charset=big5>', 'utf-8'],
  ['a.html', `<!--${' '.repeat(2000)}--><meta charset=sjis>\x95\\`, 'shift_jis'],
  ['a.xhtml', '<?xml version="1.0" encoding="EUC-JP"?>', 'euc-jp'],
  ['a.xhtml', '<html><meta charset="big5"/></html>', 'utf-8'],
  ['a.js', '<!--\nx = "--><meta charset=big5>"', undefined],
  ['a-expected.txt', '<meta charset=big5>', undefined],
])('%s with %j is in %s', (name, text, charset) => {
  expect(readSourceFile(name, bytesOf(text)).charset).toBe(charset);
});

test.each([
  ['invalid UTF-8', '<meta charset=utf-8>\xff\xc3'],
  ['a byte that the encoding lacks', '<meta charset=iso-8859-3>\xa5'],
  ['no declaration', '<p>\x81\xe9'],
  ['half a UTF-16 character', '\xff\xfe<\0p'],
])('a file with %s keeps its bytes', (_, text) => {
  const file = readSourceFile('a.html', bytesOf(text));
  expect(Buffer.from(file.encode(file.text.replace('<', '['))).toString('latin1')).toBe(text.replace('<', '['));
});

test.each([
  ['bytes that are invalid', '<meta charset=sjis>\x85\xff', ';', 'would change'],
  ['a character with two spellings', '<meta charset=sjis>\x87\x90', ';', 'would change'],
  ['a character that the encoding lacks', '<meta charset=latin1>', '表', 'windows-1252 lacks'],
  ['a character that would depend on a guess', '<p>', 'é', 'declares no encoding'],
])('an edit is refused for %s', (_, text, added, cause) => {
  const file = readSourceFile('a.html', bytesOf(text));
  expect(() => file.encode(file.text + added)).toThrow(
    expect.objectContaining({
      refusal: expect.objectContaining({ code: 'unsupported-encoding', message: expect.stringContaining(cause) }),
    }),
  );
});

describe('a page with its baseline and helper migrates the same', () => {
  const page = (charset: string) => `<!DOCTYPE html>
<meta charset="${charset}">
<script src="resources/js-test.js"></script>
<script src="h.js" charset="${charset}"></script>
<body>
<script>
description("A sample.");
debug("表 " + navigator.appName);
checkLength();
</script>
</body>
`;
  const helper = `function checkLength() {\n    shouldBe("'表'.length", "1");\n}\n`;
  const baseline = SAMPLE['a-expected.txt'].replace('PASS 1 + 1 is 2', "表 Netscape\nPASS '表'.length is 1");

  function migrated({ charset = 'utf-8', addBOM = false, lineEnd = '\n', spell = (text: string) => text }) {
    const save = (text: string, as = charset) => iconv.encode(text.replaceAll('\n', lineEnd), as, { addBOM });
    const files = { 'h.js': save(helper), 'test-expected.txt': save(baseline, addBOM ? charset : 'utf-8') };
    const result = migrateSource(save(spell(page(charset))), { files });
    if (result.status !== 'migrated') return expect.fail(JSON.stringify(result));
    return result.edits.map(({ after }) => {
      const text = iconv.decode(Buffer.from(after), charset, { stripBOM: false });
      expect([text.startsWith('\ufeff'), new Set(text.match(/\r\n?|\n/g))]).toEqual([addBOM, new Set([lineEnd])]);
      return text.replace('\ufeff', '').replaceAll(lineEnd, '\n').replaceAll(charset, 'utf-8');
    });
  }
  const inCase = (change: (tag: string) => string) => (text: string) =>
    text.replace(/<\/?(script|meta|body|title)\b| (src|charset)=/gi, change);

  test.each([
    ['with a BOM', { addBOM: true }],
    ['in UTF-16LE', { charset: 'utf-16le', addBOM: true }],
    ['in UTF-16BE', { charset: 'utf-16be', addBOM: true }],
    ['in Shift_JIS', { charset: 'shift_jis' }],
    ['in GBK with CRLF', { charset: 'gbk', lineEnd: '\r\n' }],
    ['with CRLF', { lineEnd: '\r\n' }],
    ['with its tags in upper case', { spell: inCase((tag) => tag.toUpperCase()) }],
  ])('%s', (_, saving) => {
    const expected = migrated({});
    expect(expected).toEqual([expect.stringContaining('Netscape'), expect.stringContaining('assert_equals')]);
    expect(migrated(saving).map(inCase((tag) => tag.toLowerCase()))).toEqual(expected);
  });
});
