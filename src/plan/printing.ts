import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { parentOf, runsAny, stringValue } from '../analyse/ast.js';
import { matches, type Pattern } from '../analyse/baseline.js';
import { anyAncestor, isConditional, isFollowedBy } from '../analyse/control-flow.js';
import { patternOf } from '../analyse/outcomes.js';
import type { Site } from '../analyse/sites.js';
import { gapsOf, templateOf } from '../analyse/template.js';
import { isCheck, nodesReaching } from './reach.js';

/**
 * What a `debug`, or a `testPassed` on its own, is for.
 * A `heading` labels checks and a `spacer` separates them. A `milestone` says that no failure came before it.
 * `unreached` text is absent from the baseline, and `value` text is compared with it.
 */
export type Purpose = 'heading' | 'spacer' | 'milestone' | 'unreached' | 'value';

export function printedPattern(site: Site): Pattern {
  return patternOf(templateOf(site.args[0]), site.name !== 'testPassed' && site.kind !== 'run');
}

/** Whether the pattern has text of its own, and so cannot match just any line. */
export function isAnchored(pattern: Pattern): boolean {
  return pattern.join('').length >= 3;
}

export function classifyPrints(analysis: Analysis): Map<Site, Purpose> {
  const printing = analysis.sites.filter(({ kind }) => kind === 'print' || kind === 'pass');
  if (printing.length === 0) return new Map();
  const checking = nodesReaching(analysis, analysis.sites.filter(isCheck));
  const failing = nodesReaching(
    analysis,
    analysis.sites.filter(({ kind }) => kind === 'fail' || kind === 'verdict'),
  );
  return new Map(
    printing.map((site) => [
      site,
      site.kind === 'pass' ? purposeOfPass(analysis, site, failing) : purposeOfDebug(analysis, site, checking),
    ]),
  );
}

function purposeOfDebug(analysis: Analysis, site: Site, checking: Set<t.Node>): Purpose {
  const { baseline, calls, values } = analysis;
  const pattern = printedPattern(site);
  if (pattern.length === 1 && /^(TEST COMPLETE|\W*)$/.test(pattern[0]!)) return 'spacer';
  if (!baseline || !calls.isReachable(site.fn)) return 'heading';
  const gaps = gapsOf(templateOf(site.args[0]));
  const constant = gaps.every((gap) => values.isConstant(gap));
  const conditional = isConditional(site.node);
  const printed = (): boolean => {
    const text = baseline.lines.map(({ key }) => key).join(' ');
    return matches(['', ...pattern], text, false);
  };
  // The word FAIL makes a verdict of it, however it gets there.
  const spellsFailure = (gap: t.Node): boolean =>
    values.sourcesOf(gap).some((source) => stringValue(source)?.includes('FAIL'));
  if (gaps.some(spellsFailure)) return 'value';
  if (constant && labelsChecks(site, checking, conditional)) return 'heading';
  if (
    constant &&
    !conditional &&
    (site.fn.parent
      ? gaps.length === 0 && !calls.isCallback(site.fn) && checking.has((site.fn.node as t.Function).body)
      : site.fn.script.goal !== 'handler')
  )
    return 'heading';
  if (!isAnchored(pattern) || printed()) return 'value';
  return baseline.threw && constant ? 'heading' : 'unreached';
}

// Text in one arm of an `if` says which arm ran, unless that arm has checks of its own.
function labelsChecks({ node }: Site, checking: Set<t.Node>, conditional: boolean): boolean {
  const block = parentOf(parentOf(node)!)!;
  const inBlock = block.type === 'BlockStatement' || block.type === 'SwitchCase';
  return conditional ? inBlock && checking.has(block) : isFollowedBy(node, (later) => checking.has(later));
}

function purposeOfPass(
  { calls, values, outcomes, program, baseline }: Analysis,
  site: Site,
  failing: Set<t.Node>,
): Purpose {
  const { lines, ownLines } = outcomes.of(site);
  if (!baseline || lines.length === 0 || ownLines.length < lines.length || !calls.isReachable(site.fn))
    return 'milestone';
  const gaps = gapsOf(templateOf(site.args[0]));
  const isException = (node: t.Node): boolean => program.refAt(node)?.binding?.scope?.node.type === 'CatchClause';
  if (gaps.some((gap) => runsAny(gap, isException))) return 'value';
  const hasFailingAlternative = anyAncestor(
    site.node,
    (parent) => failing.has(parent) && (parent.type !== 'Program' || !isConditional(site.node)),
  );
  if (hasFailingAlternative) return 'milestone';
  return isConditional(site.node) || !gaps.every((gap) => values.isConstant(gap)) ? 'value' : 'milestone';
}
