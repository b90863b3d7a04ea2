import type * as t from '@babel/types';
import { wholeFile } from '../read/embedded-code.js';
import { readSourceFile } from '../read/source-file.js';
import { parseScript } from './parse.js';
import { scan, type Ref } from './scan.js';
import { parseSource, type Script } from './script.js';

/** A string that js-test.js evaluates, parsed as it would be there. */
export interface CodeString {
  readonly text: string;
  /** Directives such as `'abc'` count as statements. */
  readonly statements: t.Node[];
  /** The expression that gives the string its value, where the last statement is one. */
  readonly value?: t.Node;
  /** Uses of the page's globals. */
  readonly free: readonly Pick<Ref, 'node' | 'name' | 'writes'>[];
  /** Names that the string declares, which js-test.js keeps local to the check. */
  readonly declared: ReadonlySet<string>;
  readonly strings: readonly (t.StringLiteral | t.TemplateElement)[];
  readonly regExps: readonly t.RegExpLiteral[];
  readonly usesThis: boolean;
  readonly strict: boolean;
  readonly hasFunctions: boolean;
  /** Where it has what cannot stand in a script as it is. */
  readonly unsafeOffsets: readonly number[];
  readonly comments: t.Comment[];
}

/** What cannot stand in a script as it is, and has to be spelled as an escape. */
export const NEEDS_ESCAPE = /[^\t\n -~]|<(?=\/script|!--)/gi;

const MAX_COMMON_LENGTH = 32;
const MAX_COMMON_STRINGS = 5000;
/** Short strings such as `true` or `list.length` recur from page to page, and setting up the parser is most of their cost. */
const common = new Map<string, CodeString | undefined>();

const NO_FILE = readSourceFile('', new Uint8Array());
/** What a common string is taken to lie in. Its own script would keep the whole of a page in memory. */
const NO_SCRIPT = parseSource({ file: NO_FILE, code: wholeFile(NO_FILE), goal: 'classic' }, /^/)!;

/** Parses each distinct string of a page once. */
export class CodeStrings {
  private readonly long = new Map<string, CodeString | undefined>();

  /** Undefined for a syntax error, which some checks are about. */
  parse(text: string, script: Script): CodeString | undefined {
    const parsed = text.length > MAX_COMMON_LENGTH ? this.long : common;
    const known = parsed.get(text);
    if (known || parsed.has(text)) return known;
    if (common.size >= MAX_COMMON_STRINGS) common.clear();
    // A slice would keep the text of its page in memory.
    const own = parsed === common ? text.split('').join('') : text;
    const code = parseCode(own, parsed === common ? NO_SCRIPT : script);
    parsed.set(own, code);
    return code;
  }
}

function parseCode(text: string, script: Script): CodeString | undefined {
  const parsed = parseScript(text, 'classic');
  if (!('program' in parsed)) return undefined;
  const { program, comments } = parsed;
  const { refs, strings, regExps, top, fns } = scan(program, script, true);
  if (!regExps.every(isValidRegExp)) return undefined;
  const statements = [...program.directives, ...program.body].filter(({ type }) => type !== 'EmptyStatement');
  const last = statements.at(-1);
  return {
    text,
    statements,
    value: last?.type === 'Directive' ? last.value : last?.type === 'ExpressionStatement' ? last.expression : undefined,
    free: refs
      .filter(({ binding, name, scope }) => !binding && !(name === 'arguments' && scope.fn.parent))
      .map(({ node, name, writes }) => ({ node, name, writes })),
    declared: new Set(refs.filter(({ binding }) => binding?.scope?.node === program).map(({ name }) => name)),
    strings,
    regExps,
    usesThis: top.usesThis,
    strict: top.strict,
    hasFunctions: fns.length > 1,
    unsafeOffsets: text.search(NEEDS_ESCAPE) < 0 ? [] : [...text.matchAll(NEEDS_ESCAPE)].map(({ index }) => index),
    comments,
  };
}

// The parser does not look inside a regular expression, but a browser rejects the whole script for a bad one.
function isValidRegExp({ pattern, flags }: t.RegExpLiteral): boolean {
  try {
    new RegExp(pattern, flags);
    return true;
  } catch {
    return false;
  }
}
