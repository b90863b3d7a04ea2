import { createHash } from 'node:crypto';
import type { RunResult } from '../../model/result.js';
import { collectReportData } from './collect.js';
import { clientScript } from './script.js';
import { STYLES } from './styles.js';

/** One self-contained page. Text from the run enters it only as JSON, and leaves that only as text nodes. */
export function formatHtmlReport(result: RunResult): string {
  const script = clientScript();
  const data = JSON.stringify(collectReportData(result)).replaceAll('<', '\\u003c');
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(STYLES)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Migration report</title>
<style>${STYLES}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

// Browsers hash the text after turning CRLF into LF, and a checkout on Windows may have CRLF.
function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text.replaceAll('\r\n', '\n')).digest('base64')}'`;
}
