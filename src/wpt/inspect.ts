import path from 'node:path';
import type { ExportDraft } from '../../transforms/wpt/draft/draft.js';
import { type DraftFile, textOfNode } from '../../transforms/wpt/draft/file.js';
import { type Finding, findingAt, findingOn } from '../../transforms/wpt/draft/findings.js';
import { lastName, memberOn, parentOf, stringValue } from '../analyse/ast.js';
import { refOf } from '../analyse/scan.js';
import { isFile } from '../disk/paths.js';
import { JS_TEST_NAME } from '../model/file-names.js';
import { PageFile } from '../project/page-file.js';
import {
  CHROMIUM_SERVER,
  CHROMIUM_WORDING,
  LASTING_LINT_RULES,
  SERVER_SCRIPT,
  SHELL_APIS,
  timeoutErrorsOf,
  UNWELCOME_IN_WPT,
} from '../project/wpt-blockers.js';

/** The rules of `wpt lint` that the export mends where it safely can. */
const WHITE_SPACE_RULES = {
  'CR AT EOL': /\r$/m,
  'INDENT TABS': /(?<![^\n])\t/,
  'TRAILING WHITESPACE': /[ \t\f\v](?![^\n])/,
};
const CODE_RULES = {
  ...LASTING_LINT_RULES,
  CONSOLE: /console\.[a-zA-Z]+\s*\(/,
  'LAYOUTTESTS APIS': /(eventSender|testRunner|internals)\./,
  'SET TIMEOUT': /setTimeout\s*\(/,
};
/** WPT's lint.ignore lets these have any bytes. */
const BINARY = /\.(pdf|jpg|png|gif|wav|mp[34]|m4[av]|mov|og[av]|webm|[ot]tf|ttc|woff2?|eot|ani|cur|ico|wasm|bmp|avif)$/;
const PREFIXED = /\b(?:webkit|WebKit|onwebkit)(?<!\bWebKit(?![A-Z]))(?<!\bwebkit(?![A-Z]))\w+|-webkit-[a-z-]+/g;
const SHELL_API_IN_STRING = new RegExp(`\\b(${SHELL_APIS.join('|')})\\.\\w+\\(`);

/** What the rules have left that keeps a page out of web-platform-tests, and what a reviewer there should know. */
export function inspect(draft: ExportDraft, checkout: string): Finding[] {
  const shellUses = shellUsesIn(draft);
  const isExplained = (name: string): boolean => name === 'LAYOUTTESTS APIS' && shellUses.length > 0;
  // The rule for input has said why it could not take eventSender away.
  const isToldAlready = (finding: Finding): boolean =>
    finding.name === 'eventSender' && draft.findings.some(({ name }) => name === finding.name);
  return [
    ...shellUses.filter((finding) => !isToldAlready(finding)),
    ...wordingIn(draft),
    ...linkBlockers(draft, checkout),
    ...draft.files.flatMap((file) => [...serversIn(file), ...lintErrorsIn(file), ...prefixedIn(file)]),
  ].filter(({ name }) => !isExplained(name));
}

function shellUsesIn(draft: ExportDraft): Finding[] {
  return draft.nodesWhere(UNWELCOME_IN_WPT).flatMap((node) => {
    const [code, inString] = SHELL_API_IN_STRING.exec(stringValue(node) ?? '') ?? [];
    const isName = node.type === 'Identifier' ? refOf(node) && !refOf(node)!.binding : node.type === 'MemberExpression';
    const api = inString ?? (isName ? lastName(node) : undefined);
    if (!api || !SHELL_APIS.includes(api)) return [];
    const member = memberOn(node);
    const what = code?.slice(0, -1) ?? (member && !member.computed ? `${api}.${lastName(member)}` : api);
    return findingOn('blocker', node, api, `Only a test shell has ${what}.`);
  });
}

function wordingIn(draft: ExportDraft): Finding[] {
  return draft.nodesWhere(/Failed to|Illegal /).flatMap((node) => {
    if (!CHROMIUM_WORDING.test(stringValue(node) ?? '') || /^(promise_)?test\(/.test(textOfNode(parentOf(node)!)))
      return [];
    return findingOn('blocker', node, 'exception wording', "This is Chromium's wording, and it could not be loosened.");
  });
}

function linkBlockers({ links }: ExportDraft, checkout: string): Finding[] {
  return links.flatMap(({ from, start, to }) => {
    const blocker = (name: string, message: string): Finding => findingAt('blocker', from, start, name, message);
    if (typeof to === 'string')
      return isFile(path.join(checkout, to))
        ? []
        : blocker('incomplete checkout', `The checkout has no ${to.slice(1)}.`);
    const name = path.basename(to.path);
    if (SERVER_SCRIPT.test(name))
      return blocker('server script', `The server of web-platform-tests cannot run ${name}.`);
    if (JS_TEST_NAME.test(name)) return blocker('js-test.js', `This file, which the page needs, still loads ${name}.`);
    return /ahem.*\.ttf$/i.test(name) ? blocker('AHEM COPY', `wpt lint takes ${name} for a copy of Ahem.`) : [];
  });
}

function serversIn(file: DraftFile): Finding[] {
  const found = new PageFile(file.path, file.text).find(CHROMIUM_SERVER);
  return found ? [findingAt('blocker', file, found.index, 'server', `${found[0]} is a server of Chromium's.`)] : [];
}

function lintErrorsIn(file: DraftFile): Finding[] {
  if (BINARY.test(file.path)) return [];
  const isData = file.kind === 'data';
  const text = isData ? Buffer.from(file.bytes).toString('latin1') : file.text;
  const rules = Object.entries({ ...WHITE_SPACE_RULES, ...(!isData && CODE_RULES) });
  const errors = [
    ...rules.map(([rule, pattern]) => [rule, text.search(pattern)] as const).filter(([, offset]) => offset >= 0),
    ...timeoutErrorsOf(file),
  ];
  return errors.map(([rule, offset]) => ({
    ...findingAt('blocker', file, offset, rule, `wpt lint would report ${rule}, and it cannot safely be mended.`),
    text,
  }));
}

function prefixedIn(file: DraftFile): Finding[] {
  if (!/webkit/i.test(file.text)) return [];
  return [...new PageFile(file.path, file.text).code.matchAll(PREFIXED)].map(({ 0: name, index }) =>
    findingAt('note', file, index, 'prefixed API', `${name} has a prefix, so other browsers may lack it.`),
  );
}
