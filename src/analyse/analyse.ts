import type * as t from '@babel/types';
import { assignedValue, callOf, callTaking, isWritten, lastName, memberOn, stringValue } from './ast.js';
import type { Baseline } from './baseline.js';
import { CallGraph } from './call-graph.js';
import { CodeStrings, type CodeString } from './code-string.js';
import { findInjectedEpilogues, type InjectedEpilogue } from './epilogue.js';
import { isCodeArgument, type Dialect } from './harness.js';
import type { Document } from './load-page.js';
import { Outcomes } from './outcomes.js';
import { Program } from './program.js';
import type { Script } from './script.js';
import { findSites, rejectHarnessInStrings, type Site } from './sites.js';
import { fixedText, templateOf } from './template.js';
import { Values } from './values.js';

export interface Subject {
  scripts: Script[];
  dialect: Dialect;
  baseline?: Baseline;
  /** Undefined for a worker or a script on its own. */
  document?: Document;
  /** One of the scripts imports js-test.js when it runs as a worker. */
  servesWorker: boolean;
  /** Frames with a harness of their own report to this page. */
  hasHarnessFrames: boolean;
  /** The text of the tree's resources/gc.js, where the page can load it. */
  gcScript?: string;
  /** The URL of testharness.js for a file that reached js-test.js by `oldUrl`. */
  harnessUrlFor: (from: string, oldUrl: string) => string;
}

/** All that is known about one test before anything is decided. */
export interface Analysis extends Subject {
  program: Program;
  calls: CallGraph;
  values: Values;
  /** In source order. */
  sites: Site[];
  outcomes: Outcomes;
  epilogues: InjectedEpilogue[];
  codeStrings: CodeStrings;
  /** The globals that the fixed strings of checks use, each with a site that does. */
  namesInChecks: Map<string, Site>;
  /** Those of them that the strings assign to. */
  assignedInChecks: Set<string>;
}

export function analyse(subject: Subject): Analysis {
  const program = new Program(subject.scripts);
  const calls = new CallGraph(program);
  const epilogues = findInjectedEpilogues(program);
  const sites = [...findSites(program, calls, subject.dialect), ...epilogues.flatMap(({ finish }) => finish ?? [])];
  const codeStrings = new CodeStrings();
  const handled = new Set<t.Node>([...sites.map(({ node }) => node), ...epilogues.flatMap(({ strings }) => strings)]);
  rejectHarnessInStrings(
    program,
    sites,
    subject.dialect,
    (string) => handled.has(string) || isExpectedText(string, program, codeStrings),
  );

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
  const values = new Values(program, calls, changedInChecks, arraysInChecks);
  const outcomes = new Outcomes(sites, subject.baseline);
  return {
    ...subject,
    program,
    calls,
    values,
    sites,
    outcomes,
    epilogues,
    codeStrings,
    namesInChecks,
    assignedInChecks,
  };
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

/** Whether a check only compares something with this string, as in `shouldBe("source", "'debug(1)'")`. */
function isExpectedText(string: t.Node, program: Program, codeStrings: CodeStrings): boolean {
  const call = callTaking(string);
  const name = call?.arguments[1] === string ? lastName(call.callee) : undefined;
  if (name === 'shouldBeEqualToString') return true;
  const code =
    name === 'shouldBe' ? codeStrings.parse(stringValue(string) ?? '', program.fnAround(string).script) : undefined;
  return code?.statements.length === 1 && code.value?.type === 'DirectiveLiteral';
}
