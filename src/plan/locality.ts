import type * as t from '@babel/types';
import type { Analysis } from '../analyse/analyse.js';
import { callTaking, isLoop, lastName, parentOf, textOf } from '../analyse/ast.js';
import { anyAncestor } from '../analyse/control-flow.js';
import { patternNames, type Binding } from '../analyse/scan.js';
import type { Script } from '../analyse/script.js';
import { isProse } from '../analyse/template.js';
import { append } from '../model/collections.js';
import type { TextRange } from '../read/markup.js';

/** Declaring one of these with `var` reuses a property of the window, which then converts what it is given. */
const WINDOW_PROPERTIES =
  /^(name|status|length|top|location|event|origin|history|screen|frames|closed|external|document|window|on[a-z]+)$/;

interface Extent extends TextRange {
  script: Script;
}

/** Tells which variables can move into a subtest's function, because no other code can see them. */
export class Locality {
  private wordPlaces?: Map<string, Extent[]>;
  private readonly extents = new Map<Binding, Extent | undefined>();

  /** @param evaluates whether the new page evaluates strings, which can name any global */
  constructor(
    private readonly analysis: Analysis,
    private readonly evaluates: boolean,
  ) {}

  namesSeenOutside(declaration: t.VariableDeclaration, script: Script, range: TextRange): string[] {
    return declaration.declarations
      .flatMap(({ id }) => patternNames(id))
      .filter((id) => {
        const binding = this.analysis.program.refAt(id)!.binding!;
        if (this.isHiddenFromAnalysis(binding)) return true;
        const extent = this.extentOf(binding);
        if (extent?.script === script && extent.start >= range.start && extent.end <= range.end) return false;
        return !(isLoop(parentOf(declaration)!) && this.isOnlyCounter(binding));
      })
      .map(({ name }) => name);
  }

  /** Whether more than its plain uses may reach it: a string, a helper, or a name that is computed. */
  isNamedElsewhere(binding: Binding): boolean {
    return this.isHiddenFromAnalysis(binding) || (!binding.scope && this.wordsInStrings().has(binding.name));
  }

  private isHiddenFromAnalysis({ scope, name, refs }: Binding): boolean {
    const { program } = this.analysis;
    if (program.globals.has('eval') || this.analysis.namesInChecks.has('eval')) return true;
    if (scope) return false;
    return (
      this.evaluates ||
      program.computesGlobalNames ||
      program.globals.has('Function') ||
      WINDOW_PROPERTIES.test(name) ||
      refs.some(({ node, scope: { fn } }) => node.type !== 'Identifier' || fn.script.helper)
    );
  }

  private placesOf(binding: Binding): Extent[] {
    const refs = binding.refs.map(({ node, scope }): Extent => ({
      script: scope.fn.script,
      start: node.start!,
      end: node.end!,
    }));
    return binding.scope ? refs : [...refs, ...(this.wordsInStrings().get(binding.name) ?? [])];
  }

  private extentOf(binding: Binding): Extent | undefined {
    if (!this.extents.has(binding)) {
      const merge = (all: Extent | undefined, place: Extent): Extent | undefined =>
        all?.script === place.script
          ? { script: place.script, start: Math.min(all.start, place.start), end: Math.max(all.end, place.end) }
          : undefined;
      const places = this.placesOf(binding);
      this.extents.set(binding, places.reduce(merge, places[0]));
    }
    return this.extents.get(binding);
  }

  private readonly counters = new Map<Binding, boolean>();

  // Loops that each declare the same counter, and use it nowhere else, share nothing.
  private isOnlyCounter(binding: Binding): boolean {
    if (!this.counters.has(binding)) {
      const loops = binding.refs
        .filter(({ declares }) => declares === 'var')
        .map(({ node, scope }) => ({ loop: parentOf(parentOf(parentOf(node)!)!)!, script: scope.fn.script }));
      this.counters.set(
        binding,
        this.placesOf(binding).every(({ script, start, end }) =>
          loops.some(
            ({ loop, script: home }) => home === script && isLoop(loop) && loop.start! <= start && end <= loop.end!,
          ),
        ),
      );
    }
    return this.counters.get(binding)!;
  }

  private wordsInStrings(): Map<string, Extent[]> {
    if (this.wordPlaces) return this.wordPlaces;
    const { globals, scans } = this.analysis.program;
    const places = new Map<string, Extent[]>();
    const siteNodes = new Set(this.analysis.sites.map(({ node }) => node));
    const isInSite = (string: t.Node): boolean => anyAncestor(string, (parent) => siteNodes.has(parent));
    for (const [script, { strings }] of scans) {
      for (const string of strings.filter(mayBeCode)) {
        // The code in `setAttribute("onclick", "count++")` runs outside any subtest, wherever the string stands.
        const staysString = /[=(.+[]/.test(textOf(string)) && !isInSite(string);
        const place = staysString
          ? { script, start: -1, end: Infinity }
          : { script, start: string.start!, end: string.end! };
        for (const word of textOf(string).match(/[\w$]+/g) ?? []) if (globals.has(word)) append(places, word, place);
      }
    }
    return (this.wordPlaces = places);
  }
}

/** `getElementById("box")` and `box.style.color = "green"` say nothing of the variables `box` and `green`. */
function mayBeCode(string: t.StringLiteral | t.TemplateElement): boolean {
  const parent = parentOf(string)!;
  const taker = callTaking(string);
  const isLookedUp = /^(getElements?By\w+|querySelector(All)?|createElement)$/.test(
    (taker && lastName(taker.callee)) ?? '',
  );
  const isStyle =
    parent.type === 'AssignmentExpression' &&
    parent.left.type === 'MemberExpression' &&
    lastName(parent.left.object) === 'style';
  return !isLookedUp && !isStyle && !isProse(string);
}
