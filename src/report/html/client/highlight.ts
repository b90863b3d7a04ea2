/** For each line, the class name of each of its characters. It only colours, so a wrong guess does no harm. */
export function highlight(lines: string[], path: string): string[][] {
  const quoted = /"(?:\\[^]|[^"\\\n])*"?|'(?:\\[^]|[^'\\\n])*'?|`(?:\\[^]|[^`\\])*`?/;
  const pattern = /(?<=[(,=:] ?)\/(?:\\.|[^/\\\n]){1,200}\//;
  const keywords = `async await break case catch class const continue default delete do else export extends finally for
    function if import in instanceof let new of return switch this throw try typeof var void while yield`.split(/\s+/);
  const scriptToken = new RegExp(
    [
      /(?<comment>\/\/.*|\/\*[^]*?(?:\*\/|$))/,
      new RegExp(`(?<string>${quoted.source}|${pattern.source})`),
      new RegExp(`(?<keyword>(?<!\\.)(?:${keywords.join('|')})(?![\\w$]))`),
      /(?<literal>\d[\w.]*|(?:true|false|null|undefined|NaN|Infinity)(?![\w$]))/,
      /(?<call>[\w$]+(?=\())|[\w$]+/,
    ]
      .map((part) => part.source)
      .join('|'),
    'g',
  );
  const markupToken = /(?<comment><!--[^]*?(?:-->|$))|(?<tag><[/!?]?[a-z](?:"[^"]*"|'[^']*'|[^<>])*>?)/gi;
  const attributeToken = /(?<string>"[^"]*"|'[^']*')|(?<literal>(?<=\s)[\w:-]+)/g;
  const text = lines.join('\n');
  const classes = new Array<string>(text.length).fill('');

  function paint(match: RegExpExecArray, offset: number): void {
    const name = Object.entries(match.groups ?? {}).find(([, value]) => value !== undefined)?.[0];
    if (name) classes.fill(name, offset + match.index, offset + match.index + match[0].length);
  }

  function paintAll(token: RegExp, from: number, to: number): void {
    for (const match of text.slice(from, to).matchAll(token)) paint(match, from);
  }

  function paintMarkup(): void {
    const scriptEnd = /<\/script|$/gi;
    for (let match; (match = markupToken.exec(text));) {
      paint(match, 0);
      if (!match.groups?.tag) continue;
      paintAll(attributeToken, match.index, markupToken.lastIndex);
      if (!/^<script\b/i.test(match[0]) || match[0].endsWith('/>')) continue;
      scriptEnd.lastIndex = markupToken.lastIndex;
      const end = scriptEnd.exec(text)?.index ?? text.length;
      paintAll(scriptToken, markupToken.lastIndex, end);
      markupToken.lastIndex = end;
    }
  }

  if (/\.m?js$/i.test(path)) paintAll(scriptToken, 0, text.length);
  else if (!/\.txt$/i.test(path)) paintMarkup();

  let lineStart = 0;
  return lines.map((line) => {
    lineStart += line.length + 1;
    return classes.slice(lineStart - line.length - 1, lineStart - 1);
  });
}
