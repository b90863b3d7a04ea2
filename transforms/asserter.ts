import type * as t from '@babel/types';
import type { ValueType } from '../src/analyse/static-types.js';
import type { Draft } from '../src/edit/draft.js';
import { kindOf, type Kind } from '../src/plan/value-kinds.js';
import { call, id, inWindow, type Operand } from '../src/syntax/build.js';
import { isOld } from '../src/syntax/nodes.js';
import { fromTemplate } from '../src/syntax/template.js';

/** Writes calls of the harness for the test page, or for one of its frames. */
export class Asserter {
  /** The test page's window, where the code is a frame's. */
  readonly window: t.Node | undefined;

  /** @param host how a frame reaches the test page, such as `parent.` */
  constructor(
    readonly draft: Draft,
    host = '',
  ) {
    this.window = host ? fromTemplate(host.slice(0, -1)) : undefined;
  }

  /** A global of the test page, or a call or a member of one. */
  global(node: string | t.Node): t.Node {
    return inWindow(this.window, typeof node === 'string' ? id(node) : node);
  }

  /** The page's test object. */
  get test(): t.Node {
    return this.global(this.draft.plan.lifecycle.test);
  }

  /** A call of a function of testharness.js. Arguments that are undefined are left out. */
  assert(name: string, ...args: (Operand | undefined)[]): t.Node {
    return call(this.global(name), ...args);
  }

  /** The same for a function of the support file. */
  support(name: string, ...args: (Operand | undefined)[]): t.Node {
    return call(this.global(this.draft.support(name)), ...args);
  }

  /** Whether the value comes from code that is only known at run time. */
  isOpaque(node: t.Node): boolean {
    return isOld(node) ? this.draft.plan.inlinings.forms.has(node) : !node.type.endsWith('Literal');
  }

  typesOf(node: t.Node): Set<ValueType> {
    return this.isOpaque(node) ? new Set(['unknown']) : this.draft.plan.analysis.values.typesOf(node);
  }

  /** A guess, which only the first plan goes by. */
  kindOf(node: t.Node): Kind | undefined {
    const { analysis, caution } = this.draft.plan;
    if (this.isOpaque(node)) return undefined;
    if (caution === 'natural') return kindOf(analysis, node);
    return (['number', 'string', 'boolean'] as const).find((type) => this.isAlways(node, type));
  }

  isAlways(node: t.Node, ...types: ValueType[]): boolean {
    return !this.isOpaque(node) && this.draft.plan.analysis.values.isAlways(node, ...types);
  }
}

export function isUndefined(node: t.Node): boolean {
  return node.type === 'Identifier' && node.name === 'undefined';
}

export function isNullish(node: t.Node): boolean {
  return node.type === 'NullLiteral' || isUndefined(node);
}
