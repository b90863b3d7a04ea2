import type * as t from '@babel/types';
import type { Dialect } from '../harness/dialect.js';
import { HARNESS_CALL } from '../harness/patterns.js';
import { callTaking, lastName, parentOf, stringValue, textOf } from './ast.js';
import type { CodeStrings } from './code-string.js';
import type { InjectedEpilogue } from './epilogue.js';
import type { PageProgram } from './program.js';
import { decline, type Script } from './script.js';
import { withArms, type Site } from './site.js';
import { isHarnessFunction, RUNNER_METHODS } from './sites.js';

/** A string that calls js-test.js, as in `document.write("<script>debug('ran')</script>")`. */
export interface QuotedCall {
  readonly script: Script;
  readonly string: t.StringLiteral | t.TemplateElement;
  /** The first function that it calls. */
  readonly name: string;
}

interface Found {
  program: PageProgram;
  sites: readonly Site[];
  epilogues: readonly InjectedEpilogue[];
  codeStrings: CodeStrings;
  dialect: Dialect;
}

export function findQuotedCalls({ program, sites, epilogues, codeStrings, dialect }: Found): QuotedCall[] {
  const quoted: QuotedCall[] = [];
  for (const [script, { strings }] of program.scans) {
    for (const string of strings) {
      const name = HARNESS_CALL.exec(textOf(string))?.[1];
      if (name && (Object.hasOwn(RUNNER_METHODS, name) || isHarnessFunction(name, program, dialect)))
        quoted.push({ script, string, name });
    }
  }
  if (quoted.length === 0) return quoted;
  // `setTimeout("finishJSTest()")` is a site already, and the strings of an epilogue go away with it.
  const handled = new Set<t.Node>([...sites.map(({ node }) => node), ...epilogues.flatMap(({ strings }) => strings)]);
  const messages = new Set(
    sites
      .flatMap(withArms)
      .filter(({ kind }) => kind !== 'check' && kind !== 'run' && kind !== 'wait-for' && kind !== 'presence-test')
      .map(({ node }) => node),
  );
  // `description("Calls shouldBe() twice.")`
  const isInMessage = (node: t.Node | undefined): boolean =>
    node !== undefined && (messages.has(node) || isInMessage(parentOf(node)));
  return quoted.filter(
    ({ script, string }) =>
      !handled.has(string) && !isInMessage(string) && !isExpectedText(string, script, codeStrings),
  );
}

export function declineQuotedCall({ script, string, name }: QuotedCall): never {
  return decline(script, string, 'harness-in-string', `This string calls ${name}().`, {
    remedy: `Define a function in the page that calls ${name}(), and have the string call that function. If the baseline quotes the string, regenerate it.`,
  });
}

/** Whether a check only compares something with this string, as in `shouldBe("source", "'debug(1)'")`. */
function isExpectedText(string: t.Node, script: Script, codeStrings: CodeStrings): boolean {
  const call = callTaking(string);
  const name = call?.arguments[1] === string ? lastName(call.callee) : undefined;
  if (name === 'shouldBeEqualToString') return true;
  const code = name === 'shouldBe' ? codeStrings.parse(stringValue(string) ?? '', script) : undefined;
  return code?.statements.length === 1 && code.value?.type === 'DirectiveLiteral';
}
