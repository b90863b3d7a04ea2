import { defaultTreeAdapter, parse, Tokenizer, type DefaultTreeAdapterTypes as Tree, type Token } from 'parse5';
import { declineAt } from '../model/declined.js';
import { MAX_NESTING } from '../model/limits.js';
import { cutScripts, restoreOffset } from './cut-scripts.js';
import type { SourceFile } from './source-file.js';

export interface TextRange {
  start: number;
  end: number;
}

/** An attribute's span covers its name too. */
export interface Attribute extends TextRange {
  name: string;
  value: string;
}

export interface Element extends TextRange {
  /** Lower case, without a namespace prefix. */
  tag: string;
  attributes: Attribute[];
  content: TextRange;
  closed: boolean;
  /** Its text follows XML's rules: entities and CDATA sections are decoded. */
  foreign: boolean;
}

export interface TextNode {
  text: string;
  isShown: boolean;
  /** Those of the elements that it is in. */
  ids: string[];
  /** The index of the last element that starts before it. */
  after: number;
}

export interface Markup {
  file: SourceFile;
  xml: boolean;
  /** Those that have a tag in the source, in source order. */
  elements: Element[];
  /** The text nodes outside scripts and style sheets. */
  texts: TextNode[];
}

const HTML_NAMESPACE = 'http://www.w3.org/1999/xhtml';
const HIDES_TEXT =
  /^(head|title|textarea|select|option|datalist|noscript|noframes|noembed|iframe|template|object|applet|video|audio|canvas|details|dialog|rp|svg|math|meter|progress|map)$/;
const HOLDS_CODE = new Set(['script', 'style']);

export function parseMarkup(file: SourceFile): Markup {
  const markup: Markup = { file, xml: /\.(xht|xhtml|svg|xml)$/i.test(file.path), elements: [], texts: [] };
  if (markup.xml) collectXml(markup);
  else if (!collectAroundScripts(markup)) collectHtml(markup);
  return markup;
}

/**
 * Most of a test page is script, which parse5 would take a character at a time. So it gets the page without what looks
 * like the code of scripts. False where it then does not find an empty script at each cut.
 */
function collectAroundScripts(markup: Markup): boolean {
  const { text, cuts } = cutScripts(markup.file.text);
  // A refusal for nesting must point into the real text.
  if (cuts.length === 0 || text.split('<').length > MAX_NESTING / 2) return false;
  const short: Markup = { file: { ...markup.file, text }, xml: false, elements: [], texts: [] };
  collectHtml(short);
  const emptyScripts = new Set(
    short.elements
      .filter(
        ({ tag, foreign, closed, content }) => tag === 'script' && !foreign && closed && content.start === content.end,
      )
      .map(({ content }) => content.start),
  );
  if (!cuts.every(({ at }) => emptyScripts.has(at))) return false;
  for (const element of short.elements) {
    for (const span of [element, ...element.attributes]) {
      span.start = restoreOffset(span.start, cuts);
      span.end = restoreOffset(span.end - 1, cuts) + 1;
    }
    element.content = {
      start: restoreOffset(element.content.start - 1, cuts) + 1,
      end: restoreOffset(element.content.end, cuts),
    };
  }
  markup.elements = short.elements;
  markup.texts = short.texts;
  return true;
}

export function attributeOf(element: Element, ...names: string[]): Attribute | undefined {
  return element.attributes.find(({ name }) => names.includes(name));
}

export function urlAttributeOf(element: Element): Attribute | undefined {
  return attributeOf(element, 'src', 'href', 'xlink:href', 'data');
}

function collectHtml(markup: Markup): void {
  let depth = 0;
  let hasLateBody = false;
  // Counted while parsing, because the parser slows down quadratically with depth.
  const treeAdapter: typeof defaultTreeAdapter = {
    ...defaultTreeAdapter,
    onItemPush: (element) => checkDepth(markup, ++depth, element.sourceCodeLocation?.startOffset ?? 0),
    onItemPop: () => void depth--,
    // The default copies the location of a text node for every word in it.
    updateNodeSourceCodeLocation: (node, end) =>
      void ('tagName' in node && Object.assign(node.sourceCodeLocation!, end)),
    adoptAttributes: () => void (hasLateBody = true),
  };
  const visit = (node: Tree.ChildNode, isShown: boolean, ids: string[]): void => {
    if ('value' in node) markup.texts.push({ text: node.value, isShown, ids, after: markup.elements.length - 1 });
    if (!('tagName' in node)) return;
    const location = node.sourceCodeLocation;
    if (location?.startTag) {
      const element = openElement(
        node.tagName,
        node.attrs,
        { ...location.startTag, attrs: location.attrs },
        node.namespaceURI !== HTML_NAMESPACE,
      );
      if (location.endTag) closeElement(element, location.endTag);
      else element.closed = element.foreign && markup.file.text[element.end - 2] === '/';
      markup.elements.push(element);
    }
    const hides =
      HIDES_TEXT.test(node.tagName) ||
      node.attrs.some(({ name, value }) => name === 'hidden' || (name === 'style' && /none|hidden/.test(value)));
    const id = node.attrs.find(({ name }) => name === 'id')?.value;
    const inner = id ? [...ids, id] : ids;
    if (!HOLDS_CODE.has(node.tagName)) for (const child of node.childNodes) visit(child, isShown && !hides, inner);
  };
  parse(markup.file.text, { sourceCodeLocationInfo: true, treeAdapter }).childNodes.forEach((node) =>
    visit(node, true, []),
  );
  if (hasLateBody) markup.elements.push(...lateBodies(markup));
  markup.elements.sort((a, b) => a.start - b.start);
}

// A <body> that comes after the body has begun leaves no node, but its handlers still apply.
function lateBodies({ file, elements }: Markup): Element[] {
  return [...file.text.matchAll(/<!--[^]*?-->|<body\s/gi)].flatMap(({ 0: found, index }) => {
    const isKnown = elements.some(
      ({ tag, start, end }) => start === index || (HOLDS_CODE.has(tag) && start < index && index < end),
    );
    if (found[1] === '!' || isKnown) return [];
    const rest: Markup = {
      file: { ...file, text: ' '.repeat(index) + file.text.slice(index) },
      xml: false,
      elements: [],
      texts: [],
    };
    collectHtml(rest);
    return rest.elements
      .slice(0, 1)
      .map((body) => ({ ...body, content: { start: body.content.start, end: body.content.start } }));
  });
}

// The HTML tree builder ignores `<script/>` and CDATA. Its tokenizer, in foreign mode, honours both.
function collectXml(markup: Markup): void {
  const open: Element[] = [];
  const ignore = (): void => {};
  const onText = ({ chars }: Token.CharacterToken): void => {
    if (HOLDS_CODE.has(open.at(-1)?.tag ?? '')) return;
    const ids = open.flatMap((element) => attributeOf(element, 'id')?.value ?? []);
    markup.texts.push({ text: chars, isShown: false, ids, after: markup.elements.length - 1 });
  };
  const tokenizer = new Tokenizer(
    { sourceCodeLocationInfo: true },
    {
      onStartTag(token) {
        const element = openElement(token.tagName.replace(/^.*:/, ''), token.attrs, token.location!, true);
        markup.elements.push(element);
        element.closed = token.selfClosing;
        if (!token.selfClosing) checkDepth(markup, open.push(element), element.start);
      },
      onEndTag(token) {
        const element = open.pop();
        if (element) closeElement(element, token.location!);
      },
      onCharacter: onText,
      onWhitespaceCharacter: onText,
      onNullCharacter: ignore,
      onComment: ignore,
      onDoctype: ignore,
      onEof: ignore,
    },
  );
  tokenizer.inForeignNode = true;
  tokenizer.write(markup.file.text, true);
}

function checkDepth(markup: Markup, depth: number, offset: number): void {
  if (depth > MAX_NESTING) declineAt(markup.file, offset, 'too-deep', `Elements nest more than ${MAX_NESTING} deep.`);
}

function openElement(
  tag: string,
  attrs: Token.Attribute[],
  location: Token.LocationWithAttributes,
  foreign: boolean,
): Element {
  const attributes = attrs.flatMap(({ name, prefix, value }): Attribute[] => {
    const fullName = (prefix ? `${prefix}:${name}` : name).toLowerCase();
    const at = location.attrs?.[fullName];
    return at ? [{ name: fullName, value, start: at.startOffset, end: at.endOffset }] : [];
  });
  const end = location.endOffset;
  return { tag, attributes, start: location.startOffset, end, content: { start: end, end }, closed: false, foreign };
}

function closeElement(element: Element, endTag: Token.Location): void {
  element.content.end = endTag.startOffset;
  element.end = endTag.endOffset;
  element.closed = true;
}
