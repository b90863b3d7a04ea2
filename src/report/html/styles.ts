const THEME = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f5f6f8, #0f1217);
  --panel: light-dark(#ffffff, #171b22);
  --line: light-dark(#dde1e7, #2b323d);
  --text: light-dark(#1b2029, #e3e7ee);
  --muted: light-dark(#5a6473, #99a3b2);
  --accent: light-dark(#2457d6, #7aa5ff);
  --green: light-dark(#16753c, #56c683);
  --amber: light-dark(#955a00, #e8b04a);
  --red: light-dark(#c02d36, #ff8585);
  --violet: light-dark(#7a3cc0, #c9a2ff);
  --teal: light-dark(#0a6674, #7ad0dc);
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
.safe, .after { --tone: var(--green); }
.look { --tone: var(--amber); }
.declined, .before { --tone: var(--red); }
.skipped { --tone: var(--muted); }
.safe, .look, .declined, .skipped, .side { --tint: color-mix(in srgb, var(--tone) 9%, var(--panel)); }
* { box-sizing: border-box; margin: 0; min-width: 0; }
[hidden] { display: none !important; }
button, input { font: inherit; color: inherit; background: none; border: 0; padding: 0; text-align: left; }
button, summary, .option { cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
.muted { color: var(--muted); font-weight: 400; }
.place { font: 12.5px/1.5 var(--mono); overflow-wrap: anywhere; }
.count { color: var(--tone); font-weight: 700; font-variant-numeric: tabular-nums; flex: none; }
.pill {
  padding: 1px 9px;
  border-radius: 99px;
  font-size: 12px;
  font-weight: 600;
  white-space: nowrap;
  color: var(--tone);
  background: color-mix(in srgb, var(--tone) 12%, var(--panel));
}
.panel {
  background: var(--panel);
  border: 1px solid var(--line);
  border-radius: 8px;
  margin-bottom: 14px;
  overflow: clip;
}
.title { padding: 9px 14px; font-size: 14px; }
.title > span + span, h2.title > span { margin-left: 10px; }
.notice {
  padding: 10px 14px;
  margin-bottom: 14px;
  border-left: 3px solid var(--tone);
  border-radius: 0 8px 8px 0;
  background: var(--tint);
  overflow-wrap: anywhere;
}
.notice h3 { font-size: 14px; color: var(--tone); }
.notice > * + * { margin-top: 5px; }
.more, .fold > summary {
  display: block;
  width: 100%;
  padding: 5px;
  text-align: center;
  color: var(--accent);
  background: color-mix(in srgb, var(--accent) 8%, var(--panel));
}
`;

const FRAME = `
body {
  display: grid;
  grid-template: auto 1fr / clamp(260px, 24vw, 400px) 1fr;
  height: 100vh;
  font: 14px/1.45 system-ui, sans-serif;
  color: var(--text);
  background: var(--page);
}
header {
  grid-column: 1 / -1;
  display: flex;
  flex-wrap: wrap;
  align-items: baseline;
  gap: 10px 16px;
  padding: 14px 20px;
  background: var(--panel);
  border-bottom: 1px solid var(--line);
}
header .notice { width: 100%; margin: 0; }
h1 { font-size: 20px; letter-spacing: -0.01em; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(160px, 1fr)); gap: 10px; width: 100%; }
.card {
  display: flex;
  align-items: center;
  gap: 14px;
  padding: 8px 14px;
  border: 1px solid transparent;
  border-radius: 8px;
  background: var(--tint);
}
.card:hover, .card[aria-pressed="true"] { border-color: var(--tone); }
.card[aria-pressed="true"] { box-shadow: inset 0 0 0 1px var(--tone); }
.card .count { font-size: 28px; }
.card .muted, .reason .muted { display: block; font-size: 12.5px; }
main { min-height: 0; padding: 16px 20px; overflow: auto; }
nav {
  display: flex;
  flex-direction: column;
  min-height: 0;
  background: var(--panel);
  border-right: 1px solid var(--line);
}
.search {
  margin: 12px 12px 0;
  padding: 6px 10px;
  border: 1px solid var(--line);
  border-radius: 6px;
  background: var(--page);
}
.status {
  display: flex;
  align-items: center;
  gap: 10px;
  height: 34px;
  flex: none;
  padding: 0 14px;
  font-size: 12.5px;
  white-space: nowrap;
}
.status > span { flex: none; }
.actions { margin-left: auto; color: var(--accent); }
.chip {
  padding: 1px 9px;
  border-radius: 99px;
  color: var(--accent);
  border: 1px solid;
  overflow: hidden;
  text-overflow: ellipsis;
}
.list { flex: 1; min-height: 0; overflow-y: auto; border-block: 1px solid var(--line); padding-inline: 2px; }
.canvas { position: relative; }
.canvas:empty::before { content: "No page matches."; display: block; padding: 14px; color: var(--muted); }
.option { position: absolute; inset-inline: 0; padding: 5px 10px 0 30px; white-space: nowrap; font-size: 13px; }
.option::before {
  position: absolute;
  left: 8px;
  width: 14px;
  text-align: center;
  font-weight: 700;
  color: var(--tone);
  content: "–";
}
.option.safe::before { content: "✓"; }
.option.look::before { content: "!"; }
.option.declined::before { content: "✕"; }
.option:hover, .reason:hover, .directory:hover { background: var(--page); }
.option[aria-selected="true"] { background: color-mix(in srgb, var(--accent) 14%, var(--panel)); }
.path { display: flex; }
.path > span, .note { display: block; overflow: hidden; text-overflow: ellipsis; }
.path > :last-child { flex: none; max-width: 85%; font-weight: 600; }
/* Right to left, so that a long folder loses its start and not its end. */
.folder { direction: rtl; }
.note { font-size: 12px; }
.keys { padding: 8px 10px; font-size: 11.5px; }
kbd { margin-left: 4px; padding: 0 4px; border: 1px solid var(--line); border-radius: 4px; font-family: var(--mono); }
@media (max-width: 1100px) {
  .card .muted { display: none; }
}
@media (max-width: 760px) {
  body { display: block; height: auto; }
  nav { height: 50vh; }
  main { padding: 12px 8px; }
  .keys { display: none; }
}
`;

const OVERVIEW = `
.overview { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); gap: 0 14px; }
.reason, .directory, .warning {
  width: 100%;
  padding: 7px 14px;
  border-top: 1px solid var(--line);
  overflow-wrap: anywhere;
}
.warning b { color: var(--amber); }
.reason { display: flex; align-items: baseline; gap: 14px; }
.reason .count { min-width: 2.2em; font-size: 16px; text-align: right; }
.directory { display: grid; grid-template-columns: 1fr 1fr 2.6em; align-items: center; gap: 10px; }
.segment { display: inline-block; }
.directory > .muted { text-align: right; }
.bar { display: flex; gap: 1px; border-radius: 4px; overflow: hidden; }
.bar > span {
  flex-basis: 0;
  min-width: max-content;
  padding: 0 3px;
  font-size: 11px;
  font-weight: 600;
  line-height: 18px;
  text-align: center;
  color: var(--panel);
  background: var(--tone);
}
`;

const DETAIL = `
.back { color: var(--accent); font-size: 13px; }
.detail h2 { font: 600 16px/1.5 var(--mono); overflow-wrap: anywhere; }
.facts { display: flex; flex-wrap: wrap; gap: 6px; margin: 4px 0 14px; }
.source {
  padding: 7px 10px;
  border: 1px solid var(--line);
  border-radius: 6px;
  background: var(--panel);
  font: 12.5px/1.5 var(--mono);
  white-space: pre-wrap;
}
mark { color: inherit; background: none; text-decoration: underline wavy var(--red); text-underline-offset: 3px; }
.runs, .row { display: grid; grid-auto-flow: column; grid-auto-columns: 1fr; }
.run + .run, .row > * + * { border-left: 1px solid var(--line); }
.run h4 { display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 10px; padding: 9px 14px; }
.run h4 .muted { font-size: 12.5px; }
.results {
  max-height: 130px;
  padding: 0 14px 8px;
  overflow-y: auto;
  font: 12px/1.6 var(--mono);
  overflow-wrap: anywhere;
}
.result { display: flex; gap: 10px; }
.verdict { flex: none; color: var(--tone); font-weight: 700; }
.message, .error { display: block; color: var(--red); }
.comparison { border-top: 1px solid var(--line); font: 12px/1.6 var(--mono); tab-size: 4; }
.captions > div { padding: 2px 14px; color: var(--muted); background: var(--page); }
.side { display: flex; }
.side code { flex: 1; padding-right: 8px; font: inherit; white-space: pre-wrap; overflow-wrap: anywhere; }
.side.changed { background: var(--tint); }
.side.absent { background: var(--page); }
.number { flex: none; min-width: 7ch; padding-right: 1ch; color: var(--muted); text-align: right; white-space: pre; }
.number::before { content: attr(data-line) "  "; }
.changed.before .number::before { content: attr(data-line) " -"; }
.changed.after .number::before { content: attr(data-line) " +"; }
.edit { background: color-mix(in srgb, var(--tone) 22%, var(--panel)); }
.comment { color: var(--muted); font-style: italic; }
.string { color: var(--teal); }
.keyword, .tag { color: var(--violet); }
.literal { color: var(--amber); }
.call { color: var(--accent); }
`;

export const STYLES = THEME + FRAME + OVERVIEW + DETAIL;
