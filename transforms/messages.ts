import type * as t from '@babel/types';
import { lastName, parentOf, runsAny, statementOf, statementsIn } from '../src/analyse/ast.js';
import { sourceOf } from '../src/analyse/script.js';
import type { Site } from '../src/analyse/site.js';
import { buildsString, fixedText, gapsOf, templateOf, type Template } from '../src/analyse/template.js';
import { collapseSpaces, renderedText } from '../src/read/html-text.js';
import type { Draft } from '../src/edit/draft.js';
import { arrow, changed, comment, id, interpolated, literal, oneLineBlock, sequence } from '../src/syntax/build.js';
import { js } from '../src/syntax/template.js';

const COMMENT_WIDTH = 100;
const MAX_GAP_LENGTH = 36;
export const SAYS_NOTHING = /^\W*((the )?test\W*)?(PASS\w*|FAIL\w*|OK|success\w*)?\W*$/i;
const VERDICT = /^\s*(PASS|FAIL)(ED)?\b[\s:.,!-]*/;

/** What a site prints, as plain text with its gaps. */
export function shownText({ name, args }: Site): Template {
  const template = templateOf(args[0]);
  const joined = template.map((part) => (typeof part === 'string' ? part : '\ue000')).join('');
  const gaps = gapsOf(template);
  const pieces = collapseSpaces(/^test(Pass|Fail)ed$/.test(name) ? joined : renderedText(joined)).split('\ue000');
  // A gap inside a tag is not shown, and the text is then left as it was written.
  return pieces.length === gaps.length + 1
    ? pieces.flatMap((piece, index) => [piece, ...gaps.slice(index, index + 1)]).filter((part) => part !== '')
    : template;
}

/** What a site prints, for a comment. A text with gaps is kept only if it says something without them. */
export function remarkOf(site: Site): string | undefined {
  const template = shownText(site);
  const words =
    template
      .filter((part) => typeof part === 'string')
      .join(' ')
      .match(/[A-Za-z]{2,}/g) ?? [];
  const hasLongGap = gapsOf(template).some(({ start, end }) => end! - start! > MAX_GAP_LENGTH);
  if (fixedText(template) === undefined && (words.length < 4 || hasLongGap)) return undefined;
  const parts = template.map((part) => (typeof part === 'string' ? part : `{${sourceOf(site.fn.script, part)}}`));
  const remark = parts.join('').replace(/^PASS\w*\W*|^[=*#>\u2022-]+ /, '');
  // debug("onSuccess():") only says which function it is in.
  const { node } = site.fn;
  const owner = 'id' in node && node.id ? node.id.name : undefined;
  return /^(\w+)(\(\))?:?$/.exec(remark)?.[1] === owner && owner ? undefined : remark;
}

/** The site's message, as the description of an assertion. */
export function messageOf(site: Site): t.Node | undefined {
  const [message] = site.args;
  const text = message && site.name === 'debug' ? fixedText(shownText(site)) : undefined;
  return text !== undefined ? withoutVerdict(literal(text)) : message && withoutVerdict(message);
}

/** A failure must not say PASS, and need not say FAIL. */
function withoutVerdict(message: t.Node): t.Node | undefined {
  if (message.type === 'StringLiteral') {
    const rest = message.value.replace(VERDICT, '');
    return rest === message.value ? message : rest === '' ? undefined : literal(rest);
  }
  if (message.type === 'TemplateLiteral' && VERDICT.test(message.quasis[0]!.value.raw)) {
    const [first, ...rest] = templateOf(message);
    return interpolated([(first as string).replace(VERDICT, ''), ...rest]);
  }
  if (message.type !== 'BinaryExpression' || message.operator !== '+' || !buildsString(message.left)) return message;
  const left = withoutVerdict(message.left);
  if (left === message.left) return message;
  return left ? changed(message, { left }) : message.right;
}

/** The function of a subtest that has nothing to assert. */
export function milestone(): t.Node {
  return arrow(oneLineBlock([comment('Getting this far is the test.')]));
}

/** Removes a call that only printed, but keeps the side effects of its arguments. */
export function dropCall(draft: Draft, site: Pick<Site, 'node' | 'args' | 'fn'>, remark?: string): void {
  draft.silenced.add(site.node);
  const effects = site.args.flatMap(effectsOf);
  const statement = statementOf(site.node);
  if (!statement) draft.replace(site.node, effects.length > 0 ? js`void ${sequence(effects)}` : id('undefined'));
  else if (effects.length > 0) draft.replace(statement, effects);
  else if (remark && canBecomeComment(site, statement))
    draft.replace(statement, wrap(collapseSpaces(remark)).map(comment));
  else draft.dropped.add(statement);
}

const FORMATS =
  /^(escapeHTML|stringify|String|join|toString|toFixed|toUpperCase|toLowerCase|substring|substr|slice|split|trim)$/;

/** The parts of an argument that have to run even where the argument is dropped. */
export function effectsOf(argument: t.Node): t.Node[] {
  const hasEffects = (node: t.Node): boolean =>
    runsAny(node, (inner) =>
      inner.type !== 'CallExpression'
        ? /^(New|Assignment|Update|Await|Yield|OptionalCall)Expression$/.test(inner.type) ||
          (inner.type === 'UnaryExpression' && inner.operator === 'delete')
        : !FORMATS.test(lastName(inner.callee) ?? '') && !takesLastPiece(inner),
    );
  return gapsOf(templateOf(argument)).filter(hasEffects);
}

/** `path.split("/").pop()` changes only a list of its own. */
function takesLastPiece({ callee }: t.CallExpression): boolean {
  const list = callee.type === 'MemberExpression' && lastName(callee) === 'pop' ? callee.object : undefined;
  return list?.type === 'CallExpression' && lastName(list.callee) === 'split';
}

/** A text that is too long for a name or a title gives its first sentence. It is never cut off. */
export function firstSentence(text: string, limit: number): string {
  return text.length <= limit ? text : (/^.{20,}?(?<!\b(?:e\.g|i\.e|etc|vs))[.!?](?= )/.exec(text)?.[0] ?? text);
}

function canBecomeComment({ fn: { script } }: Pick<Site, 'fn'>, statement: t.Node): boolean {
  const endsLine = /^[ \t\r]*(\n|$)/.test(script.text.slice(statement.end!, statement.end! + 80));
  return endsLine && script.goal !== 'handler' && statementsIn(parentOf(statement)) !== undefined;
}

function wrap(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    if (lines.length > 0 && lines.at(-1)!.length + word.length < COMMENT_WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
