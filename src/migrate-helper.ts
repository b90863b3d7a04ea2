import { analyse, type Subject } from './analyse/analyse.js';
import type { Script } from './analyse/script.js';
import { withArms } from './analyse/site.js';
import type { Dialect } from './harness/dialect.js';
import { IMPORTS_HARNESS } from './harness/patterns.js';
import type { HelperFacts } from './plan/helper-facts.js';
import { planHelper } from './plan/plan.js';
import { placesIn, type Place } from './rewrite/places.js';
import { rewriteScripts } from './rewrite/rewrite-scripts.js';

export interface MigratedHelper extends HelperFacts {
  /** Undefined where it stays as it is. */
  text: string | undefined;
  /** The functions of the support file that it calls. */
  supports: string[];
  /** Where the code for each site is in `text`, by the site's offset. */
  places: Map<number, Place>;
}

const MAX_KEPT = 32;
const kept = new Map<string, { text: string; dialect: Dialect; inlinesSupport: boolean; helper: MigratedHelper }>();

/** Migrates a shared helper by itself, so that its new form is the same whichever page asks. Throws `Declined`. */
export function migrateHelper(
  script: Script,
  { dialect, resourceUrl }: Pick<Subject, 'dialect' | 'resourceUrl'>,
  inlinesSupport: boolean,
): MigratedHelper {
  const { path } = script.file;
  const known = kept.get(path);
  if (known?.text === script.text && known.dialect === dialect && known.inlinesSupport === inlinesSupport)
    return known.helper;
  const alone = script.loadedTwice ? { ...script, loadedTwice: false } : script;
  const analysis = analyse({
    scripts: [alone],
    dialect,
    resourceUrl,
    hasUnknownCallers: true,
    servesWorker: IMPORTS_HARNESS.test(script.text),
    hasHarnessFrames: false,
  });
  const plan = planHelper(analysis);
  const rewritten = rewriteScripts(plan, { runsTwice: false, inlinesSupport, helpersNeed: [] });
  const code = rewritten.code.get(analysis.scripts[0]!);
  const { text, places } = placesIn(code ?? '', rewritten);
  const helper: MigratedHelper = {
    text: code === undefined ? undefined : text,
    supports: [...rewritten.supports],
    places: new Map(plan.sites.flatMap((site) => (places.has(site) ? [[site.node.start!, places.get(site)!]] : []))),
    marks: [...plan.account.marks.byNode.values()].filter(({ site }) => site),
    rethrows: new Set(plan.rethrows.handlers.map(({ node }) => node.start!)),
    assumptions: plan.inlinings.assumptions,
    renames: plan.renames.globals,
    opensSubtests: plan.subtests.some(({ wrapper }) => wrapper === 'test'),
    nonFatal: new Set(
      plan.subtests.flatMap(({ assertions }) =>
        assertions.flatMap(({ site }) => (site ? withArms(site).map(({ node }) => node.start!) : [])),
      ),
    ),
    evaluates: plan.inlinings.evaluates,
  };
  kept.delete(path);
  kept.set(path, { text: script.text, dialect, inlinesSupport, helper });
  if (kept.size > MAX_KEPT) kept.delete(kept.keys().next().value!);
  return helper;
}
