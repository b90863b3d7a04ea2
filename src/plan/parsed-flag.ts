import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { assignedValue, assigningStatement, parentOf, stringValue } from '../analyse/ast.js';
import { isBareDeclaration } from '../analyse/program.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Baseline } from '../ledger/baseline.js';
import { urlAttributeOf } from '../read/markup.js';

/** What becomes of `successfullyParsed`, with which old pages showed that their script ran to its end. */
export interface ParsedFlag {
  /** Uses that testharness.js makes needless, because it reports uncaught errors itself. */
  needless: { script: Script; statement: t.Statement }[];
  needlessChecks: Set<Site>;
  /** The value that the flag must have at the end, where it says more than that. */
  expected?: 'true' | 'undefined';
}

export function planParsedFlag(
  analysis: Analysis,
  baseline: Baseline | undefined,
  toleratesErrors: boolean,
): ParsedFlag {
  const { program, sites, dialect, document } = analysis;
  const refs = program.globalRefs('successfullyParsed');
  const reading = sites.filter(
    ({ kind, args }) => kind === 'check' && /^(window\.)?successfullyParsed$/.test(stringValue(args[0]) ?? ''),
  );
  const checks = reading.filter(
    ({ name, args }) => name === 'shouldBeTrue' || (name === 'shouldBe' && stringValue(args[1]) === 'true'),
  );
  const statements = refs.map((ref) => {
    const value = assignedValue(ref.node);
    const isPlain = isBareDeclaration(ref) || value?.type === 'BooleanLiteral';
    return isPlain ? assigningStatement(ref.node) : undefined;
  });
  const epilogues = document?.epilogues.map((element) => urlAttributeOf(element)!.value) ?? [];
  const isChecked =
    dialect.pageSetsParsedFlag &&
    (epilogues.some((url) => !url.includes('-function')) || sites.some(({ name }) => name === 'isSuccessfullyParsed'));
  // js-test-post-n.js is for a page whose script must fail to parse.
  if (isChecked && epilogues.some((url) => url.endsWith('-n.js')))
    return { needless: [], needlessChecks: new Set(), expected: 'undefined' };

  const isSetOnTheWay = statements.some((statement) => statement && parentOf(statement)!.type === 'Program');
  // With `onload = function () { successfullyParsed = true; }` the old test failed only because the flag came too late.
  const failsByItself = baseline?.threw === true && (isChecked ? !isSetOnTheWay : checks.length > 0 && !isSetOnTheWay);
  const matters =
    failsByItself || checks.length < reading.length || statements.includes(undefined) || (isChecked && toleratesErrors);
  if (matters) return { needless: [], needlessChecks: new Set(), expected: isChecked ? 'true' : undefined };
  return {
    needless: refs.map(({ scope }, index) => ({ script: scope.fn.script, statement: statements[index]! })),
    needlessChecks: new Set(checks),
  };
}
