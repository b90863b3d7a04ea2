import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { usualBrowserPaths } from '../../src/verify/browser/installed.js';
import { urlLayout } from '../../src/verify/site/url-layout.js';
import { windowsCall } from '../../src/verify/project/call.js';
import { quoteForShell, ResetCommand } from '../../src/verify/rebaseline.js';
import { makeFolder, writeFiles } from './helpers.js';

describe('on Windows', () => {
  it('maps URLs to files below the root only', () => {
    const layout = urlLayout('C:\\tests', 'C:\\tests\\fast\\a b.html', path.win32);
    const filesFor = (url: string) => layout.filesFor(new URL(url, layout.pageUrl));
    expect(layout.pageUrl).toBe('http://localhost:8000/fast/a%20b.html');
    expect(filesFor('../resources/x.js')).toEqual(['C:\\tests\\resources\\x.js']);
    expect(filesFor('/..%5cprivate.txt')).toEqual([]);
  });

  it('looks for browsers on PATH and in the program folders', () => {
    const places = usualBrowserPaths('win32', { PATH: 'C:\\bin;.', PROGRAMFILES: 'D:\\Apps' });
    expect(places).toEqual(
      expect.arrayContaining(['C:\\bin\\chrome.exe', 'D:\\Apps\\Microsoft\\Edge\\Application\\msedge.exe']),
    );
    expect(places).not.toContain('chrome.exe');
  });

  it('starts a batch file through cmd.exe, with no word on the line that it parses', () => {
    const [, args, { env }] = windowsCall('vpython3.bat', ['C:\\a & %b%\\run_web_tests.py', '-t']);
    expect(args.at(-1)).toBe('"vpython3.bat "%WEB_TEST_WORD_0%" "%WEB_TEST_WORD_1%""');
    expect(env).toMatchObject({ WEB_TEST_WORD_0: 'C:\\a & %b%\\run_web_tests.py', WEB_TEST_WORD_1: '-t' });
    expect(() => windowsCall('vpython3.bat', ['a"b'])).toThrow(/cannot be passed/);
  });

  it('quotes for PowerShell', () => {
    expect(quoteForShell("it's $x", 'win32')).toBe("'it''s $x'");
  });
});

describe.skipIf(process.platform === 'win32')('ResetCommand', () => {
  it.each([
    ['blink/tools/run_web_tests.py', 'blink/web_tests', '-t Release --reset-results fast/a.html'],
    [
      'Tools/Scripts/run-webkit-tests',
      'LayoutTests',
      '--release --no-build --skipped=ignore --reset-results fast/a.html',
    ],
  ])('uses %s', (script, tests, flags) => {
    const checkout = makeFolder();
    writeFiles(checkout, { [script]: '' });
    const root = path.join(checkout, tests);
    expect(new ResetCommand(root, { targetBuild: 'Release' }).forTests(['fast/a.html'])).toBe(
      `${quoteForShell(path.join(checkout, script))} ${flags}`,
    );
  });

  it('takes a list, for the project and the arguments that were named', () => {
    const options = { targetBuild: 'Default', project: 'webkit' as const, runnerArgs: ['--wpe', '$HOME'] };
    expect(new ResetCommand('/no/tests', options).forList('/my list.txt')).toBe(
      "run-webkit-tests --no-build --skipped=ignore --wpe '$HOME' --reset-results --test-list '/my list.txt'",
    );
  });

  it("keeps a page's name as one word of text", () => {
    const name = "-it's $(echo a) `echo b`; *.html";
    const command = new ResetCommand('/no/tests', { targetBuild: 'Default' }).forTests([name]);
    const words = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' });
    expect(words.split('\n').slice(-3)).toEqual(['--', name, '']);
  });
});
