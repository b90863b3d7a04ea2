import fs from 'node:fs';

export const jsTestPage = (body: string, helper?: string) => `<!DOCTYPE html>
<script src="resources/js-test.js"></script>
${helper ? `<script src="${helper}"></script>\n` : ''}<script>
description("A sample.");
${body}
</script>
`;

export const SAMPLE = {
  'resources/js-test.js': fs.readFileSync(new URL('../../fixtures/demo/resources/js-test.js', import.meta.url), 'utf8'),
  'a.html': jsTestPage('shouldBe("1 + 1", "2");'),
  'a-expected.txt': `A sample.

On success, you will see a series of "PASS" messages, followed by "TEST COMPLETE".


PASS 1 + 1 is 2
PASS successfullyParsed is true

TEST COMPLETE

`,
};
