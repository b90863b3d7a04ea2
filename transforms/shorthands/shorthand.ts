import type * as t from '@babel/types';
import type { API, ASTPath, Collection, FileInfo } from 'jscodeshift';
import jscodeshift from 'jscodeshift';
import { PageProgram } from '../../src/analyse/program.js';
import { parseSource, type Script } from '../../src/analyse/script.js';
import { isHarnessFunction } from '../../src/analyse/sites.js';
import { dialectOf, type Dialect } from '../../src/harness/dialect.js';
import { HARNESS_FUNCTIONS, type HarnessFunction } from '../../src/harness/functions.js';
import { wholeFile } from '../../src/read/embedded-code.js';
import { readSourceFile } from '../../src/read/source-file.js';
import { Edits } from '../../src/syntax/edits.js';
import { rejectMarkers, takeNotes } from '../../src/syntax/markers.js';
import { isOld, withHints } from '../../src/syntax/nodes.js';
import { Source } from '../../src/syntax/source.js';
import { Writer } from '../../src/syntax/writer.js';

/** Spells out one indirect way of using js-test.js as plain calls, which is all that the later steps know. */
export type Shorthand = (root: Collection, expansion: Expansion) => void;

/** One script as the shorthands change it. They replace nodes here and not in the tree, so that all else keeps its bytes. */
export class Expansion extends Edits {
  private readonly source: Source;

  constructor(
    readonly script: Script,
    readonly program: PageProgram,
    private readonly dialect: Dialect,
  ) {
    super();
    this.source = this.addSource(new Source(script.text, script.program, script.comments));
  }

  /** The row of the js-test.js function that the node names. A page's own definition wins. */
  harnessFunctionAt(node: t.Node): (HarnessFunction & { name: string }) | undefined {
    const binding = this.program.refAt(node)?.binding;
    const name = binding && this.program.globals.get(binding.name) === binding ? binding.name : '';
    const isHarness =
      Object.hasOwn(HARNESS_FUNCTIONS, name) &&
      !binding!.refs.some(({ writes }) => writes) &&
      isHarnessFunction(name, this.program, this.dialect);
    return isHarness ? { ...HARNESS_FUNCTIONS[name]!, name } : undefined;
  }

  /** The new text, and where in it each replaced node now is. Undefined where nothing changed. */
  apply(shorthands: Shorthand[]): { text: string; shifts: NonNullable<Script['shifts']> } | undefined {
    const { script, source } = this;
    const root = jscodeshift(script.program as unknown as ASTPath['node']);
    for (const shorthand of shorthands) shorthand(root, this);
    if (!source.isEdited) return undefined;
    rejectMarkers(script.file);
    const changes = source.changesIn({ start: 0, end: script.text.length });
    const replaced = changes.flatMap(({ to }) => (typeof to === 'string' ? [] : [to]));
    for (const old of replaced) {
      const noted = this.current(old).map((node) =>
        withHints(node, { notes: [old], ...(isOld(node) && { isUnedited: true }) }),
      );
      this.replace(old, noted);
    }
    const writer = new Writer(this);
    const { text, spans } = takeNotes(writer.write(source, { goal: script.goal, isInHtml: false }));
    const shifts = [...spans].map(([note, span]) => ({ ...span, original: writer.notes[note]!.subject as t.Node }));
    return { text, shifts };
  }
}

/** The node of a path. jscodeshift finds the nodes of @babel/parser, but has types of its own for them. */
export function nodeAt<Node extends t.Node>(path: { node: unknown }): Node {
  return path.node as Node;
}

/** A shorthand as a transform for the jscodeshift command, which takes each file for a script on its own. */
export function asTransform(shorthand: Shorthand): (file: FileInfo, api: API) => string | undefined {
  return ({ path, source }) => {
    const file = readSourceFile(path, Buffer.from(source));
    const script = parseSource({ file, code: wholeFile(file), goal: 'classic' }, /^/)!;
    const expanded = new Expansion(script, new PageProgram([script]), dialectOf(undefined)).apply([shorthand]);
    return expanded && Buffer.from(file.encode(expanded.text)).toString();
  };
}
