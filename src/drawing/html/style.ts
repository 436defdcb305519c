import { darkLines } from './legend.js';
import { FONT } from './markup.js';

/** The page's style sheet. Pictures carry their own colours. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f6f9; --card: #fff; --ink: #1d2733; --quiet: #566475; --rule: #dde3ea;
  --failure: #b3261e; --failure-wash: #fdeceb; --warning: #8a5a00; --warning-wash: #fff6df;
  --success: #17693f; --success-wash: #e9f6ee;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0e1218; --card: #171c24; --ink: #e3e8ef; --quiet: #9eabbb; --rule: #2c3542;
    --failure: #ff8d85; --failure-wash: #36191a; --warning: #edc060; --warning-wash: #2b2412;
    --success: #6fd6a0; --success-wash: #14281e;
  }
  ${darkLines('swatch')}
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 ${FONT}; }
main { max-width: 1320px; margin: auto; padding: 32px clamp(10px, 3vw, 32px) 48px; }
main > * + * { margin-top: 16px; }
h1, h2, p, li { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 28px; line-height: 1.2; letter-spacing: -0.01em; }
h2 { margin: 0 0 6px; font-size: 14.5px; font-weight: 600; }
header p { max-width: 90ch; margin: 8px 0 0; color: var(--quiet); white-space: pre-line; }

.card, figure { background: var(--card); border: 1px solid var(--rule); border-radius: 8px; }
.card { min-width: 0; padding: 12px 16px; }
.scrolls { overflow-x: auto; }
.failure, .warnings, .banner { border-color: var(--accent); border-left-width: 5px; }
.failure, .bad { --accent: var(--failure); background: var(--failure-wash); }
.good { --accent: var(--success); background: var(--success-wash); }
.warnings, .doubtful { --accent: var(--warning); background: var(--warning-wash); }
.banner { flex: 1 1 340px; }
.banner h2 { font-size: 21px; }
.banner p { margin: 4px 0 0; }
.failure h2, .warnings h2, .banner h2 { color: var(--accent); }
.failure h2 { font-size: 18px; }
.failure p, .warnings li { margin: 0; white-space: pre-wrap; }
.warnings ul { margin: 0; padding-left: 20px; }

.drawing {
  position: relative; left: 50%; translate: -50%; padding-inline: 2px;
  width: clamp(100%, var(--width) + 6px, 100vw - 20px);
}
.drawing h2 { margin-left: 14px; }
.drawing svg {
  display: block; margin: auto; max-width: 100%; height: auto;
  min-width: calc(var(--width) * 0.7);
}
.drawing .wire:hover .line { stroke-width: 3; }
.figures {
  display: grid; gap: 16px; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr));
}
.panels figure { display: grid; align-content: center; }
.panels figure:last-child:nth-child(odd) { grid-column: 1 / -1; }
.gallery header { margin: 28px 0 12px; }
.gallery h2 { margin: 0; font-size: 19px; }
.gallery header p { margin: 0; }
figure { margin: 0; min-width: 0; }
.chart { position: relative; width: 100%; max-width: 820px; margin: auto; touch-action: pan-y; }
.chart > svg { display: block; width: 100%; height: auto; }
.chart:has(.tools) > svg { cursor: crosshair; -webkit-user-select: none; user-select: none; }
.tools { position: absolute; right: 6px; bottom: 3px; display: flex; gap: 2px; }
.tools button {
  padding: 1px 6px; border: 1px solid transparent; border-radius: 5px; background: none;
  color: var(--quiet); font: inherit; font-size: 11.5px; cursor: pointer;
}
.tools button:hover { border-color: var(--rule); color: var(--ink); }
.selection { fill: currentColor; fill-opacity: 0.1; stroke: currentColor; stroke-opacity: 0.5; }
.spot { fill: var(--card); stroke: currentColor; stroke-width: 1.3; }
.readout {
  position: fixed; z-index: 1; padding: 4px 9px; pointer-events: none; white-space: nowrap;
  background: var(--card); border: 1px solid var(--quiet); border-radius: 6px;
}
.readout table { font-size: 12px; font-variant-numeric: tabular-nums; }
.readout tr { border: 0; }
.readout th, .readout td { padding-block: 0; }
.readout td { text-align: right; }
.swatch { margin-right: 7px; }
td:has(> .swatch) { white-space: nowrap; }
.hint { font-size: 13px; }
.provenance td { overflow-wrap: anywhere; vertical-align: top; }
.provenance td:first-child { width: 9em; color: var(--quiet); }

.tables { display: flex; flex-wrap: wrap; gap: 16px; }
.small { flex: 1 1 340px; }
.medium { flex: 1 1 540px; }
.wide { flex: 1 1 100%; }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; }
th { color: var(--quiet); font-weight: 500; }
th, td { padding: 5px 10px; text-align: left; }
th:first-child, td:first-child { padding-left: 0; }
th:last-child, td:last-child { padding-right: 0; }
tr + tr, thead + tbody { border-top: 1px solid var(--rule); }
.numeric { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.text { white-space: pre-line; }
.matrix {
  display: inline-table; width: auto; vertical-align: middle;
  border-collapse: separate; border-spacing: 0;
  border: solid var(--quiet); border-width: 0 1.5px; border-radius: 5px;
}
.matrix tr td { padding: 0 7px; text-align: right; }

@media screen and (max-width: 480px) {
  h1 { font-size: 22px; }
  figure .axes { font-size: 14px; }
  .tools { position: static; justify-content: end; }
}

@page { margin: 14mm; }
@media print {
  body { background: none; font-size: 11px; }
  main { padding: 0; }
  .tools, .readout, .hint { display: none; }
  table { font-size: 10px; }
  h2 { font-size: 11px; break-after: avoid; }
  figure, tr, .drawing, .failure, .small { break-inside: avoid; }
  .scrolls { overflow: visible; }
  .drawing { width: 100%; }
  .drawing svg { min-width: 0; max-height: 230mm; }
  .figures { grid-template-columns: 1fr 1fr; gap: 8px; }
  .small { flex-basis: 260px; }
}
`;
