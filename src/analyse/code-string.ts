import type * as t from '@babel/types';
import { parseScript } from './parse.js';
import { scan, type Ref } from './scan.js';
import type { Script } from './script.js';

/** A string that js-test.js evaluates, parsed as it would be there. */
export interface CodeString {
  text: string;
  /** Directives such as `'abc'` count as statements. */
  statements: t.Node[];
  /** The expression that gives the string its value, where the last statement is one. */
  value?: t.Node;
  /** Uses of the page's globals. */
  free: Ref[];
  /** Names that the string declares, which js-test.js keeps local to the check. */
  declared: Set<string>;
  strings: (t.StringLiteral | t.TemplateElement)[];
  usesThis: boolean;
  strict: boolean;
  hasFunctions: boolean;
  comments: t.Comment[];
}

/** Parses each distinct string of a page once. */
export class CodeStrings {
  private readonly parsed = new Map<string, CodeString | undefined>();

  /** Undefined for a syntax error, which some checks are about. */
  parse(text: string, script: Script): CodeString | undefined {
    if (!this.parsed.has(text)) this.parsed.set(text, parseCode(text, script));
    return this.parsed.get(text);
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
    free: refs.filter(({ binding, name, scope }) => !binding && !(name === 'arguments' && scope.fn.parent)),
    declared: new Set(refs.filter(({ binding }) => binding?.scope?.node === program).map(({ name }) => name)),
    strings,
    usesThis: top.usesThis,
    strict: top.strict,
    hasFunctions: fns.length > 1,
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
