import type * as t from '@babel/types';
import { hasElementNamed, type Analysis } from '../analyse/analyse.js';
import { isFunction, lastName, propertyName, runsAny } from '../analyse/ast.js';

/**
 * What a value is likely to be today, going by the page's source and the names of the DOM.
 * A `rectangle` and a `style` are objects whose members are numbers and strings. A value such as `input.value` or
 * `cell.width` is `either` a number or a string.
 */
export type Kind = 'number' | 'string' | 'either' | 'boolean' | 'array' | 'object' | 'rectangle' | 'style';

const words = (list: string): RegExp => new RegExp(`^(?:${list.trim().split(/\s+/).join('|')})$`);

const PROPERTIES: [RegExp, Kind][] = [
  [
    words(`length size loaded total byteLength timeStamp elapsedTime currentTime duration lastModified devicePixelRatio
      \\w*[a-z](Start|End) \\w*[a-z](Width|Height|Size|Time) alpha beta gamma latitude longitude accuracy usage quota numberValue nodeType keyCode charCode which buttons? eventPhase selection(Start|End) valueAsNumber snapshotLength
      (offset|client|scroll|natural|inner|outer|page|screen|layer|movement|delta|video)(Width|Height|Top|Left|X|Y)
      \\w*[a-z](Count|Index|Length|Offset) [A-Z]+(_[A-Z]+)+`),
    'number',
  ],
  [
    words(`(inner|outer)(HTML|Text) textContent nodeName nodeValue tagName localName namespaceURI id className cssText
      selectorText title href src search hash pathname URL responseText responseType stringValue role validationMessage message fullPath`),
    'string',
  ],
  [words('value data width height top left right bottom x y min max step rows cols start type name code'), 'either'],
  [
    words(`checked disabled hidden selected required readOnly indeterminate collapsed bubbles cancelable defaultPrevented
      willValidate valid \\w+Mismatch range(Over|Under)flow too(Long|Short) valueMissing badInput customError paused ended
      (alt|ctrl|shift|meta)Key matches (is|has)[A-Z]\\w*`),
    'boolean',
  ],
  [words('style dataset'), 'style'],
  [
    words(`activeElement (current|related)?[tT]arget srcElement parent(Node|Element) (first|last)(Element)?Child body head
      (next|previous)(Element)?Sibling documentElement ownerDocument (start|end|commonAncestor)Container shadowRoot form
      (anchor|focus|base|extent|owner)Node content(Document|Window)? sheet prototype __proto__ constructor location
      \\w+Element`),
    'object',
  ],
];

const RESULTS: [RegExp, Kind][] = [
  [words('getAttribute(NS)? getPropertyValue serializeToString toDataURL queryCommandValue'), 'string'],
  [words('setTimeout setInterval requestAnimationFrame compare\\w+ get\\w*(Width|Height|Length|Count)'), 'number'],
  [
    words(`(is|has)[A-Z]\\w* has contains includes test matches startsWith endsWith every some (check|report)Validity
      execCommand queryCommand(Supported|Enabled|State) dispatchEvent supports areArraysEqual`),
    'boolean',
  ],
  [words('fill flat flatMap of entries to(Sorted|Reversed|Spliced) getAll\\w*Names'), 'array'],
  [words('getBoundingClientRect getBBox'), 'rectangle'],
  [words('getComputedStyle'), 'style'],
  [
    words(`getElementById querySelector(All)? create(?!ObjectURL)[A-Z]\\w+ cloneNode appendChild elementFromPoint getSelection
      getRangeAt getElementsBy\\w+ getClientRects objectStore transaction`),
    'object',
  ],
];

const MAX_DEPTH = 4;

/** Undefined where nothing tells. It is a guess, so use it only where a wrong one makes the new test fail at once. */
export function kindOf(analysis: Analysis, node: t.Node, depth = 0): Kind | undefined {
  if (depth > MAX_DEPTH) return undefined;
  const sources = analysis.values.sourcesOf(node).filter(({ type }) => type !== 'NullLiteral');
  return commonKind(sources.map((source) => kindOfSource(analysis, source, depth)));
}

export function isObjectKind(kind: Kind | undefined): boolean {
  return kind === 'object' || kind === 'array' || kind === 'rectangle' || kind === 'style';
}

/** Whether the value is worked out in a way that can give NaN or -0, which `===` and `assert_equals` treat differently. */
export function isComputedNumber({ values }: Analysis, node: t.Node): boolean {
  const computes = (part: t.Node): boolean =>
    part.type === 'BinaryExpression' || part.type === 'UnaryExpression'
      ? /^[-*/%]/.test(part.operator) && !(part.type === 'UnaryExpression' && part.argument.type === 'NumericLiteral')
      : part.type === 'Identifier' &&
        /^(Math|Number|NaN|parse(Int|Float)|valueAsNumber|duration)$|Float/.test(part.name);
  return [node, ...values.sourcesOf(node)].some((source) => runsAny(source, computes));
}

function commonKind([first, ...rest]: (Kind | undefined)[]): Kind | undefined {
  if (rest.every((kind) => kind === first)) return first;
  const kinds = [first, ...rest];
  if (kinds.every(isObjectKind)) return kinds.includes('array') ? undefined : 'object';
  return kinds.some((kind) => kind === 'string' || kind === 'either') ? 'either' : undefined;
}

function kindOfSource(analysis: Analysis, node: t.Node, depth: number): Kind | undefined {
  const of = (inner: t.Node): Kind | undefined => kindOf(analysis, inner, depth + 1);
  switch (node.type) {
    case 'MemberExpression':
      return kindOfMember(node, of);
    case 'CallExpression': {
      const results = resultsOf(analysis, node.callee);
      if (results) return commonKind(results.map(of));
      const kind = RESULTS.find(([names]) => names.test(lastName(node.callee) ?? ''))?.[1];
      if (kind) return kind;
      break;
    }
    case 'LogicalExpression':
      return commonKind([of(node.left), of(node.right)]);
    case 'AssignmentExpression':
      if (node.operator === '=') return of(node.right);
      break;
    case 'BinaryExpression': {
      if (node.operator !== '+') break;
      const sides = [of(node.left), of(node.right)];
      return sides.includes('string') ? 'string' : sides.includes('either') ? 'either' : commonKind(sides);
    }
    case 'NewExpression':
    case 'ObjectExpression':
      return node.type === 'NewExpression' && lastName(node.callee) === 'Array' ? 'array' : 'object';
    case 'Identifier':
      if (isObjectName(analysis, node)) return 'object';
  }
  const [type, another] = analysis.values.typesOf(node);
  return another || type === 'unknown' || type === 'other' ? undefined : type === 'function' ? 'object' : type;
}

function kindOfMember(node: t.MemberExpression, of: (inner: t.Node) => Kind | undefined): Kind | undefined {
  const name = propertyName(node);
  const holder = of(node.object);
  if (name === 'length') return 'number';
  if (holder === 'style') return 'string';
  if (holder === 'rectangle') return 'number';
  const isNamedRectangle = (object: t.Node): boolean =>
    /rect|bounds|point|box$/i.test(lastName(object) ?? '') ||
    (object.type === 'MemberExpression' && object.computed && isNamedRectangle(object.object));
  if (/^(x|y|top|left|right|bottom|width|height)$/.test(name ?? '') && isNamedRectangle(node.object)) return 'number';
  if (name === 'value' && /^(base|anim)Val$/.test(lastName(node.object) ?? '')) return 'number';
  if (name === undefined) {
    const list = node.object.type === 'CallExpression' ? lastName(node.object.callee) : lastName(node.object);
    if (list === 'getClientRects') return 'rectangle';
    return /^(child(Nodes|ren)|elements|options|getElementsBy\w+|querySelectorAll)$/.test(list ?? '')
      ? 'object'
      : undefined;
  }
  return kindOfProperty(name);
}

export function kindOfProperty(name: string): Kind | undefined {
  return PROPERTIES.find(([names]) => names.test(name))?.[1];
}

/** What a function of the page returns. */
function resultsOf({ values }: Analysis, callee: t.Node): t.Node[] | undefined {
  const [fn, another] = values.sourcesOf(callee);
  if (!fn || another || !isFunction(fn)) return undefined;
  if (fn.body.type !== 'BlockStatement') return [fn.body];
  const results: t.Node[] = [];
  runsAny(fn.body, (node) => {
    if (node.type === 'ReturnStatement' && node.argument) results.push(node.argument);
    return false;
  });
  return results;
}

function isObjectName(analysis: Analysis, node: t.Identifier): boolean {
  const { program } = analysis;
  const isDeclared = (program.refAt(node)?.binding ?? program.globals.get(node.name))?.refs.some(
    ({ writes }) => writes,
  );
  if (isDeclared) return false;
  return /^(document|window|self)$/.test(node.name) || hasElementNamed(analysis, node.name);
}
