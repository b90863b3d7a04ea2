import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { Print } from '../trace/model.js';
import type { Baseline } from './baseline.js';
import { Control, type Blindness } from './control.js';
import { Marks } from './marks.js';
import type { PageText } from './page-text.js';
import type { CallPin, Checkpoint, FlowPin, Mark, Pinned, Tally } from './pins.js';
import type { Reading } from './reading.js';

export interface Circumstances {
  readonly baseline?: Baseline;
  readonly blindness: Blindness;
  /** Takes no variable's value for known, and all printed text for HTML. */
  readonly isWary: boolean;
  /** The marks of a shared helper, which were chosen without this page. Undefined for a script of the page's own. */
  readonly marksOfHelper: (script: Script) => readonly Mark[] | undefined;
}

/** The old page's text, accounted for: what printed each line, and what holds it in the new page. */
export interface Account extends Reading, Circumstances {
  readonly analysis: Analysis;
  readonly control: Control;
  /** Whether a script can still be edited. */
  readonly isOwn: (script: Script) => boolean;
  /** The baseline has a failure that no site explains, so any check may be the one. */
  readonly hasUnexplainedFailure: boolean;
  /** The baseline shows all that a passing run prints. */
  readonly isWhole: boolean;
  readonly hasFailure: boolean;
  /** Whether the baseline shows a failure that can come from this site. */
  readonly mayFail: (site: Site) => boolean;
  /** Sites that can print a FAIL line of the page's own making. */
  readonly screened: ReadonlySet<Site>;
  /** Sites that the baseline shows never ran, and that must now fail if they do. */
  readonly unreached: ReadonlySet<Site>;
  /** The page has to say that the strict marks of its helpers may run. */
  readonly expectsErrors: boolean;
  readonly pinned: ReadonlyMap<Site, Pinned>;
  readonly callPins: ReadonlyMap<t.Node, CallPin>;
  readonly flowPins: readonly FlowPin[];
  /** The parts of the test shell without which checks would be skipped, where no guard can become the assertion. */
  readonly shellParts: readonly string[];
  /** The finishes by which a passing run can end. */
  readonly finishes: readonly Print[];
  readonly marks: Marks;
  readonly tallies: readonly Tally[];
  readonly checkpoints: readonly Checkpoint[];
  readonly pageText: PageText;
}

/** Adds to an account. It reads what the passes before it found, and changes none of it. */
export type Pass = (account: Account) => Partial<Account>;
