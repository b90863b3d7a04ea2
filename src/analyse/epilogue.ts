import type * as t from '@babel/types';
import {
  assignedValue,
  assigningStatement,
  callOf,
  callTaking,
  lastName,
  memberOn,
  parentOf,
  propertyName,
  statementOf,
  stringValue,
} from './ast.js';
import { HARNESS_EPILOGUE } from '../harness/patterns.js';
import type { PageProgram } from './program.js';
import { decline, type Script } from './script.js';
import type { Site } from './site.js';
import { isProse } from './template.js';

/** The statements with which a page adds js-test-post.js when its checks are over. */
export interface InjectedEpilogue {
  script: Script;
  /** Those that only build and insert the element. */
  statements: t.Statement[];
  /** `element.onload = handler`, whose handler ends the test. */
  onload?: t.AssignmentExpression;
  /** Where there is no such handler, the insertion itself ends the test. */
  finish?: Site;
  /** Strings of code that go away with the statements. */
  strings: t.Node[];
}

export function findInjectedEpilogues(program: PageProgram): InjectedEpilogue[] {
  return [...program.scans].flatMap(([script, { strings }]) =>
    strings
      .filter((string) => string.type === 'StringLiteral' && string.value.includes('js-test-post') && !isProse(string))
      .map(
        (url) =>
          readInjection(program, script, url) ??
          decline(script, url, 'harness-in-string', 'js-test-post.js is loaded in a way that cannot be followed.', {
            remedy: 'Load js-test-post.js with a tag, set jsTestIsAsync = true, and call finishJSTest() here.',
          }),
      ),
  );
}

/**
 * Knows two forms:
 *
 *     document.write('<script src="js-test-post.js"></script>');
 *     var s = document.createElement("script"); s.src = "js-test-post.js"; s.onload = end; document.body.appendChild(s);
 */
function readInjection(program: PageProgram, script: Script, url: t.Node): InjectedEpilogue | undefined {
  const holder = parentOf(url)!;
  if (
    holder.type === 'CallExpression' &&
    /^write(ln)?$/.test(lastName(holder.callee) ?? '') &&
    /^<script[^>]*><\/script>$/.test(stringValue(url)!)
  ) {
    return statementOf(holder) && { script, statements: [statementOf(holder)!], strings: [] };
  }
  const target =
    holder.type === 'AssignmentExpression' ? holder.left : holder.type === 'CallExpression' ? holder.callee : undefined;
  const element = target?.type === 'MemberExpression' ? program.refAt(target.object) : undefined;
  if (!element || !HARNESS_EPILOGUE.test(stringValue(url)!)) return undefined;
  const injection: InjectedEpilogue = { script, statements: [], strings: [] };
  let insertion: t.CallExpression | undefined;
  for (const { node, writes } of element.binding!.refs.filter(({ scope }) => scope.fn === element.scope.fn)) {
    const member = memberOn(node);
    const call = member ? callOf(member) : callTaking(node);
    const statement = writes
      ? assigningStatement(node)
      : call
        ? statementOf(call)
        : member && assigningStatement(member);
    if (!statement) return undefined;
    if (call && !member) insertion = call;
    else if (propertyName(member) === 'onload' && assignedValue(member!))
      injection.onload = parentOf(member!) as t.AssignmentExpression;
    else injection.statements.push(statement);
    if (call && member)
      injection.strings.push(
        ...call.arguments.filter((code) => /^[\w.]+\.notifyDone\(\);?$/.test(stringValue(code) ?? '')),
      );
  }
  if (!insertion) return undefined;
  const { scope } = element;
  if (injection.onload) injection.statements.push(statementOf(insertion)!);
  else
    injection.finish = {
      kind: 'finish',
      name: 'finishJSTest',
      node: insertion,
      args: [],
      fn: scope.fn,
      scope,
      host: '',
    };
  return injection;
}
