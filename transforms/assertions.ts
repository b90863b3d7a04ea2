import type * as t from '@babel/types';
import { parentOf, statementOf } from '../src/analyse/ast.js';
import type { Site } from '../src/analyse/sites.js';
import type { Draft, Rule } from '../src/edit/draft.js';
import { CheckCall } from './check-call.js';
import { CHECKS } from './checks.js';
import { operand } from './code-strings.js';
import { messageOf } from './messages.js';
import { assertVerdict } from './verdicts.js';

/** Turns each check, `evalAndLog` and hand-written verdict into an assertion or plain code. */
export const assertions: Rule = (draft) => {
  const { subtests } = draft.plan;
  const single = subtests.filter(({ nodes }) => nodes.length === 1);
  const soleStatements = new Set(single.map(({ nodes }) => nodes[0]!));
  const namingSubtest = new Set(
    single.filter(({ label, isStep }) => !label && !isStep && subtests.length > 1).map(({ nodes }) => nodes[0]),
  );
  const verdict = (check: CheckCall): string | undefined => assertVerdict(check, namingSubtest.has(check.site.node));
  for (const site of draft.plan.analysis.sites) {
    const isFailure = site.kind === 'fail' && site.node.type === 'CallExpression';
    const write =
      site.kind === 'check' || site.kind === 'run'
        ? CHECKS[site.name]!
        : site.kind === 'verdict'
          ? verdict
          : isFailure
            ? unreached
            : undefined;
    if (write) replaceCheck(draft, site, write, soleStatements);
  }
};

export function replaceCheck(
  draft: Draft,
  site: Site,
  write: (check: CheckCall) => string | undefined,
  soleStatements?: Set<t.Node>,
): void {
  const statement = statementOf(site.node);
  const check = new CheckCall(draft, site, statement !== undefined);
  if (!statement) {
    return check.script.replace(site.node, () => {
      const text = write(check)!;
      const code = site.kind === 'run' ? check.code : undefined;
      return code?.value && code.statements.length === 0 && !isWholeValue(site.node) ? operand(code.value) : text;
    });
  }
  check.script.replaceStatement(statement, () => {
    const assertion = write(check);
    const statements = assertion === undefined ? check.before : [...check.before, `${assertion};`];
    return check.scoped && !soleStatements?.has(statement) ? [`(() => { ${statements.join(' ')} })();`] : statements;
  });
}

function isWholeValue(node: t.Node): boolean {
  return /^(VariableDeclarator|AssignmentExpression|ReturnStatement)$/.test(parentOf(node)!.type);
}

export function unreached(check: CheckCall): string {
  return check.assert('assert_unreached', messageOf(check.script, check.site));
}
