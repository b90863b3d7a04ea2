/** The name of js-test.js, or of its older form js-test-pre.js, anywhere in a text. Other patterns build on its source. */
export const JS_TEST_NAME = /js-test(?:-pre)?\.js/;

/** The file, in the tree's `resources/`, that has what testharness.js has no word for. */
export const SUPPORT_FILE = 'testharness-extras.js';
