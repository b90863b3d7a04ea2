import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { RunResult } from '../../model/result.js';
import { collectReportData } from './collect.js';

/**
 * One self-contained page. Text from the run enters it only as JSON, and leaves that only as text nodes.
 * `verbose` lists the skipped files too. `build` is the folder where the build put the bundles of `client/` and `styles/`.
 */
export function formatHtmlReport(
  result: RunResult,
  { verbose = false, build = new URL('.', import.meta.url) } = {},
): string {
  const script = readFileSync(new URL('report-client.js', build), 'utf8');
  const styles = readFileSync(new URL('report-styles.css', build), 'utf8');
  const data = JSON.stringify(collectReportData(result, verbose)).replaceAll('<', '\\u003c');
  const policy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}`,
    `style-src ${hashSource(styles)}`,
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
<style>${styles}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
