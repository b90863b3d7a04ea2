import type * as t from '@babel/types';
import type { HarnessFunction } from '../harness/functions.js';
import type { Fn, Scope } from './scan.js';
import { sourceOf } from './script.js';
import { templateOf } from './template.js';

export type SiteKind = Exclude<HarnessFunction['kind'], 'utility' | 'shorthand'> | 'verdict' | 'presence-test';

/** One use of js-test.js, or of the part of `testRunner` that testharnessreport.js takes over. */
export interface Site {
  readonly kind: SiteKind;
  readonly name: string;
  /** The call, the bare reference that is passed as a callback, or the whole statement of a verdict or a presence test. */
  readonly node: t.Node;
  readonly args: readonly t.Node[];
  readonly fn: Fn;
  readonly scope: Scope;
  /** How a frame reaches the test page, such as `parent.`. Empty in the page itself. */
  readonly host: string;
  readonly verdict?: Verdict;
  /** It is `shouldBe.apply(this, ["this.size", "3"])`, whose strings see the caller's `this`. */
  readonly passesThis?: boolean;
}

/** A choice between a `testPassed` and a `testFailed`, written by hand. */
export interface Verdict {
  /** A condition, or statements that either throw or do not. */
  readonly test: t.Node | t.Statement[];
  /** The test passes if the condition holds, or if the statements throw. */
  readonly passesIf: boolean;
  readonly pass: Site;
  readonly fail: Site;
}

/** The calls that a site stands for. */
export function withArms(site: Site): Site[] {
  return site.verdict ? [site.verdict.pass, site.verdict.fail] : [site];
}

/** A site's first argument as text, with each gap shown by its code, as in `list[i].size`. */
export function subjectOf({ args, name, fn }: Site): string {
  const parts = templateOf(args[0]).map((part) => (typeof part === 'string' ? part : sourceOf(fn.script, part)));
  return parts.join('') || name;
}
