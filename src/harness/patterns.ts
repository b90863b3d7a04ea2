/** A call that only works while js-test.js is loaded. */
export const HARNESS_CALL =
  /\b(should(Be|NotBe|Throw|NotThrow|Evaluate|Reject|Have)\w*|testPassed|testFailed|evalAndLog|finishJSTest|notifyDone|waitUntilDone|debug|description)\(/;
export const HARNESS_SCRIPT = /(^|[/\\])js-test(-pre)?\.js([?#]|$)/i;
export const HARNESS_EPILOGUE = /(^|[/\\])js-test-post[\w-]*\.js([?#]|$)/i;
export const HARNESS_STYLE = /(^|[/\\])js-test-style\.css([?#]|$)/i;
export const IMPORTS_HARNESS = /importScripts\([^)]*js-test(-pre)?\.js/;

/** A file that the test server runs, and does not send. */
export const SERVER_PROGRAM = /\.(cgi|php|pl|py)$/i;

/** The names under which a page finds the runner. */
export const RUNNER_NAMES = ['testRunner', 'layoutTestController'];
