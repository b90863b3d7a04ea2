import type * as t from '@babel/types';
import type { Script } from '../analyse/script.js';
import type { Site } from '../analyse/site.js';
import type { ExceptionEdge, Located, Print } from '../trace/model.js';
import type { Claim } from './match.js';

// The kinds of pin. Each is an assertion that stands for a part of the baseline, and for no check.

/** Why a pin is needed. */
export interface Reason extends Located {
  /** Reads on from the place, as in "prints `box.offsetWidth`". */
  readonly text: string;
}

/** What a pin lets pass at one end of a text. */
export type Slack = 'blank lines' | 'white space' | undefined;

/** The values that are the same on every run of a site or a call, and so can be asserted where they stand. */
export interface PinnedValues {
  readonly gaps: ReadonlyMap<t.Node, string>;
  /** For an expression that gives an exception: its name. */
  readonly names: ReadonlyMap<t.Node, string>;
}

/** All that a site prints, where the baseline does not show where its values start and end. */
export interface PinnedText {
  readonly whole: string;
  readonly openEnds: readonly [start: Slack, end: Slack];
}

export type Pinned = PinnedValues | PinnedText;

/** An assertion before a call of the page's, for what the function prints. */
export interface CallPin extends Located {
  readonly prints: readonly Print[];
  readonly exceptionEdge: ExceptionEdge;
  /** Undefined where the call must not be reached at all. */
  readonly values?: PinnedValues;
}

/** An assertion on what decides a branch or a loop. */
export interface FlowPin {
  /** `taken`: the `if` always holds. `passed`: its early exit is never taken. `length`: what the loop counts up to. */
  readonly kind: 'taken' | 'passed' | 'length';
  readonly statement: t.Statement;
  readonly script: Script;
  readonly subject: t.Node;
  readonly length?: number;
  /** It tests for a part of the test shell, such as `eventSender`. */
  readonly isOfShell?: boolean;
  /** The prints that depend on it. */
  readonly prints: readonly Print[];
}

/** An expression whose value goes into a list. Of an exception, only the name does. */
export interface Listed {
  readonly node: t.Node;
  readonly isError: boolean;
}

/** A site, or a call of the page's, that adds to a tally each time that it runs. */
export type Mark = Located & {
  readonly site?: Site;
  /** It is in a shared helper, and only an error leads to it. It fails a page that does not say that it expects one. */
  readonly isStrict?: boolean;
  /** It is a call that an exception could cut short unseen, so it counts once it has returned. */
  readonly countsAfter?: boolean;
} & (
    | { readonly kind: 'label'; readonly label: string; readonly counts: string }
    /** `hasEffects`: one of them cannot be evaluated a second time. */
    | { readonly kind: 'values'; readonly values: readonly Listed[]; readonly hasEffects: boolean }
    /** All that the site prints. */
    | { readonly kind: 'text'; readonly isHtml: boolean }
    /** The name of what a shared helper's `shouldThrow` catches, which only its page's baseline knows. */
    | { readonly kind: 'thrown' }
  );

/** What stands between the values of one entry. */
export const VALUE_SEPARATOR = ' ';

/** One run of a mark. */
export interface Entry {
  readonly mark: Mark;
  readonly text: string;
  /** The claim that shows the run, and its index. */
  readonly claim: Claim;
  readonly index: number;
}

/** A counter or a list that the page keeps, and holds against the baseline. */
export interface Tally {
  readonly kind: 'counter' | 'list';
  readonly marks: readonly Mark[];
  readonly entries: readonly Entry[];
  /**
   * How the list is compared. `lines`: the baseline does not show where one entry ends and the next starts.
   * `filled lines`: nor whose the blank lines between them are.
   */
  readonly unit: 'entries' | 'lines' | 'filled lines';
  /** A shared helper or the support file adds to it, so it has the name that they know. */
  readonly isShared: boolean;
  /** How many entries the checkpoints leave for the end of the test. Undefined where nothing can come after the last. */
  readonly checkedBeforeEnd: number | undefined;
}

/** A statement at which tallies are asserted, so that a callback cannot move past it unseen. */
export interface Checkpoint extends Located {
  readonly side: 'before' | 'after';
  readonly site?: Site;
  /** The print beside it. */
  readonly print: Print;
  readonly exceptionEdge: ExceptionEdge;
  /** For each tally, the entries that are new since its last checkpoint. */
  readonly expects: readonly { readonly tally: Tally; readonly from: number; readonly to: number }[];
}
