import type * as t from '@babel/types';
import { expandShorthands } from '../../transforms/shorthands/index.js';
import { wrapQuotedCalls } from '../../transforms/shorthands/quoted-calls.js';
import { assignedValue, callOf, isWritten, memberOn } from './ast.js';
import { CallGraph } from './call-graph.js';
import { CodeStrings, type CodeString } from './code-string.js';
import { findInjectedEpilogues, type InjectedEpilogue } from './epilogue.js';
import type { Dialect } from '../harness/dialect.js';
import { isCodeArgument } from '../harness/functions.js';
import type { SourceFile } from '../read/source-file.js';
import { withArms, type Site } from './site.js';
import type { Fn } from './scan.js';
import type { Document } from './load-page.js';
import { PageProgram } from './program.js';
import { declineQuotedCall, findQuotedCalls } from './quoted-calls.js';
import type { Script } from './script.js';
import { findSites } from './sites.js';
import { StaticTypes } from './static-types.js';
import { fixedText, templateOf } from './template.js';
import { attributeOf } from '../read/markup.js';

export interface Subject {
  readonly scripts: readonly Script[];
  readonly dialect: Dialect;
  /** Code that is not among the scripts calls their functions and sets their globals: the pages of a shared helper. */
  readonly hasUnknownCallers: boolean;
  /** Undefined for a worker or a script on its own. */
  readonly document?: Document;
  /** One of the scripts imports js-test.js when it runs as a worker. */
  readonly servesWorker: boolean;
  /** Frames with a harness of their own report to this page. */
  readonly hasHarnessFrames: boolean;
  /** It is such a frame, and its parent must get no message from the harness. */
  readonly isMuteFrame?: boolean;
  /** The URL of a file of the tree's `resources/`, for a file that reached js-test.js by `oldUrl`. */
  readonly resourceUrl: (name: string, from: string, oldUrl: string) => string;
}

/** All that is known about one test before anything is decided. */
export interface Analysis extends Subject {
  readonly program: PageProgram;
  readonly calls: CallGraph;
  /** Where the values of an expression are written, and their types. The values themselves are the trace's job. */
  readonly values: StaticTypes;
  /** In source order. */
  readonly sites: readonly Site[];
  /** The calls that are the arms of a verdict. */
  readonly verdictArms: Set<Site>;
  /** Where the page asks the runner to wait for its finish. */
  readonly waitsAt?: { node: t.Node; fn: Fn };
  /** The page's own code uses the element that js-test.js prints into. */
  readonly usesConsoleElement: boolean;
  /** Whether any of the scripts has text like this. */
  readonly mentions: (pattern: RegExp) => boolean;
  readonly epilogues: readonly InjectedEpilogue[];
  readonly codeStrings: CodeStrings;
  /** The globals that the fixed strings of checks use, each with a site that does. */
  readonly namesInChecks: ReadonlyMap<string, Site>;
  /** Those of them that the strings assign to. */
  readonly assignedInChecks: ReadonlySet<string>;
}

const USES_CONSOLE_ELEMENT = /["'#]console["'\s]|\bconsole\.(appendChild|innerHTML|textContent|insertBefore)/;

export function analyse(given: Subject): Analysis {
  const program = withoutShorthands(given);
  const subject = { ...given, scripts: program.scripts };
  const calls = new CallGraph(program);
  const epilogues = findInjectedEpilogues(program);
  const sites = [...findSites(program, calls, subject.dialect), ...epilogues.flatMap(({ finish }) => finish ?? [])];
  const codeStrings = new CodeStrings();
  const quoted = findQuotedCalls({ program, sites, epilogues, codeStrings, dialect: subject.dialect });
  if (quoted[0]) {
    const scripts = wrapQuotedCalls(quoted, program, subject.dialect) ?? declineQuotedCall(quoted[0]);
    return analyse({ ...given, scripts });
  }

  const namesInChecks = new Map<string, Site>();
  const assignedInChecks = new Set<string>();
  const changedInChecks = new Set<string>();
  const arraysInChecks = new Set<string>();
  for (const site of sites) {
    for (const { name, node, writes } of globalsInStrings(site, codeStrings)) {
      namesInChecks.set(name, site);
      const member = memberOn(node);
      if (writes) assignedInChecks.add(name);
      if (writes && assignedValue(node)?.type === 'ArrayExpression') arraysInChecks.add(name);
      if (writes || (member && (isWritten(member) || callOf(member)))) changedInChecks.add(name);
    }
  }
  const values = new StaticTypes(program, calls, changedInChecks, arraysInChecks);
  return {
    ...subject,
    program,
    calls,
    values,
    sites,
    verdictArms: new Set(sites.filter(({ verdict }) => verdict).flatMap(withArms)),
    waitsAt: findWait(program, calls, sites),
    usesConsoleElement: subject.scripts.some(({ text }) => USES_CONSOLE_ELEMENT.test(text)),
    mentions: searcherOf(program.scripts),
    epilogues,
    codeStrings,
    namesInChecks,
    assignedInChecks,
  };
}

function withoutShorthands({ scripts, dialect }: Subject): PageProgram {
  const isShared = ({ helper, subframe }: Script): boolean => helper === true && !subframe;
  const program = new PageProgram(scripts.map((script) => (isShared(script) ? expandHelper(script, dialect) : script)));
  const own = program.scripts.filter((script) => !isShared(script));
  const expanded = expandShorthands(program.restrictedTo(own), dialect);
  return expanded ? new PageProgram(program.scripts.map((script) => expanded[own.indexOf(script)] ?? script)) : program;
}

const expandedHelpers = new WeakMap<SourceFile, { dialect: Dialect; original: Script; expanded?: Script }>();

/** A helper has one new form, so its shorthands are spelled out without any of its pages, and only once. */
function expandHelper(script: Script, dialect: Dialect): Script {
  let known = expandedHelpers.get(script.file);
  if (known?.dialect !== dialect) {
    const [expanded] = expandShorthands(new PageProgram([script]), dialect) ?? [];
    expandedHelpers.set(script.file, (known = { dialect, original: script, expanded }));
  }
  const { original, expanded } = known;
  if (!expanded) return script;
  const { text, program, comments, shifts } = expanded;
  return script === original ? expanded : { ...script, text, program, comments, shifts };
}

/** Remembers its answers, since some are asked for once for each site. */
function searcherOf(scripts: readonly Script[]): Analysis['mentions'] {
  const answers = new Map<RegExp, boolean>();
  return (pattern) => {
    if (!answers.has(pattern))
      answers.set(
        pattern,
        scripts.some(({ text }) => pattern.test(text)),
      );
    return answers.get(pattern)!;
  };
}

function findWait(program: PageProgram, calls: CallGraph, sites: Site[]): Analysis['waitsAt'] {
  const flag = program.globalRefs('jsTestIsAsync').find(({ node, scope }) => {
    const value = assignedValue(node);
    return value && !(value.type === 'BooleanLiteral' && !value.value) && calls.isReachable(scope.fn);
  });
  return flag
    ? { node: flag.node, fn: flag.scope.fn }
    : sites.find(({ kind, fn }) => kind === 'wait' && calls.isReachable(fn));
}

function globalsInStrings({ name, args, fn }: Site, codeStrings: CodeStrings): CodeString['free'] {
  let globals: CodeString['free'] = [];
  args.forEach((argument, index) => {
    const text = isCodeArgument(name, index) ? fixedText(templateOf(argument)) : undefined;
    const code = text === undefined ? undefined : codeStrings.parse(text, fn.script);
    if (code) globals = globals.length === 0 ? code.free : globals.concat(code.free);
  });
  return globals;
}

/** An element with an id is a global of that name. */
export function hasElementNamed({ document }: Analysis, name: string): boolean {
  return document?.markup.elements.some((element) => attributeOf(element, 'id')?.value === name) === true;
}
