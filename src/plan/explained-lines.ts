import type { Analysis } from '../analyse/analyse.js';
import { isBoilerplate, keyOf, matches, type BaselineLine, type Pattern } from '../analyse/baseline.js';
import type { Site } from '../analyse/sites.js';
import { fixedText, templateOf } from '../analyse/template.js';
import { renderedText } from '../read/html-text.js';
import { printedPattern, type Purpose } from './printing.js';

/** The lines that the description, the checks and the headings explain. */
export function explainLines(
  { baseline, sites, outcomes, values }: Analysis,
  purposes: Map<Site, Purpose>,
): Record<'described' | 'printed', Set<BaselineLine>> {
  const lines = baseline?.lines ?? [];
  const boilerplateAt = lines.findIndex(({ text }) => text.startsWith('On success, you will see'));
  const fixed = new Set<string>();
  const patterns: Pattern[] = [];
  const descriptions: Pattern[] = [];
  for (const site of sites) {
    const purpose = purposes.get(site);
    if (site.kind === 'description') descriptions.push(printedPattern(site));
    if (site.kind !== 'run' && purpose !== 'heading' && purpose !== 'spacer') continue;
    const template = templateOf(site.args[0]);
    const text = fixedText(template);
    const texts = text !== undefined ? [text] : template.length === 1 ? values.textsOf(site.args[0]!) : undefined;
    if (!texts) patterns.push(printedPattern(site));
    for (const shown of texts?.map(renderedText) ?? [])
      for (const part of [shown, ...shown.split('\n')]) fixed.add(keyOf(part));
  }

  const described = new Set(boilerplateAt < 0 ? [] : [lines[boilerplateAt]!]);
  const squeezed = descriptions.flat().join('').replaceAll(' ', '');
  const computed = descriptions.some((pattern) => pattern.length > 1) || squeezed === '';
  for (
    let index = boilerplateAt - 1;
    index >= 0 && (computed || squeezed.includes(lines[index]!.key.replaceAll(' ', '')));
    index--
  )
    described.add(lines[index]!);

  const printed = new Set<BaselineLine>();
  // The code of a check can span lines, which then follow its verdict.
  let checkedCode = '';
  for (const line of lines) {
    if (described.has(line)) continue;
    const explained =
      isBoilerplate(line) ||
      (line.verdict
        ? outcomes.isClaimed(line)
        : fixed.has(line.key) || patterns.some((pattern) => matches(pattern, line.key, true)));
    if (explained || (!line.verdict && checkedCode.includes(line.key))) printed.add(line);
    if (line.verdict) checkedCode = outcomes.codeOf(line);
  }
  return { described, printed };
}

/** A test for the lines that the page's markup explains. */
export function staticTextTest({ document }: Analysis): (line: BaselineLine) => boolean {
  const squeeze = (text: string): string => keyOf(text).replaceAll(' ', '').toLowerCase();
  let pieces: string[] | undefined;
  return (line) => {
    pieces ??= document?.markup.texts.map(squeeze).filter(Boolean) ?? [];
    // Hidden elements and form controls leave gaps, so a line is any run of text nodes with some left out.
    let rest = squeeze(line.text);
    if (pieces.join('').includes(rest)) return true;
    for (const piece of pieces) if (rest.startsWith(piece)) rest = rest.slice(piece.length);
    return rest === '';
  };
}
