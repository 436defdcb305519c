/** A report as one HTML file that works offline. Without its script, it still shows everything. */
import { counted } from '../../language/wording.js';
import type { Banner, Gallery, Panel, ReportContent } from '../content.js';
import { provenanceJson, provenanceTables } from '../provenance-table.js';
import { drawingCard } from './drawing-card.js';
import { element, textElement } from './markup.js';
import { drawPanel } from './panel.js';
import { scriptsFor } from './scripts.js';
import { STYLE } from './style.js';
import { renderTable } from './table.js';

const POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  "base-uri 'none'",
  "form-action 'none'",
];

const HINT = 'Point at a chart to read its values. Drag to zoom, and double-click to go back.';

const failureCard = (failure: string) =>
  element(
    'section',
    { class: 'card failure', role: 'alert' },
    textElement('h2', {}, 'The run ended early'),
    textElement('p', {}, failure),
  );

const bannerCard = ({ title, tone, lines }: Banner) =>
  element(
    'section',
    { class: `card banner ${tone}` },
    textElement('h2', {}, title),
    ...lines.map((line) => textElement('p', {}, line)),
  );

const stacked = (panels: Panel[]) =>
  element(
    'figure',
    {},
    ...panels.map((panel) => element('div', { class: 'chart' }, drawPanel(panel).svg)),
  );

const warningsCard = (warnings: string[]) =>
  element(
    'section',
    { class: 'card warnings' },
    textElement('h2', {}, counted(warnings.length, 'warning')),
    element('ul', {}, warnings.map((warning) => textElement('li', {}, warning)).join('')),
  );

const group = (name: string, items: string[]) =>
  items.length > 0 ? element('div', { class: name }, items.join('\n')) : '';

function gallery({ title, note, charts }: Gallery): string {
  const figures = charts.map((chart) => stacked([chart]));
  return element(
    'section',
    { class: 'gallery' },
    element('header', {}, textElement('h2', {}, title), textElement('p', {}, note)),
    group('figures', figures),
  );
}

/** In the order in which the page shows them. */
export const chartsOf = ({ panels = [], figures, galleries = [] }: ReportContent): Panel[] => [
  ...panels.flat(),
  ...figures,
  ...galleries.flatMap(({ charts }) => charts),
];

export function renderPage(content: ReportContent): string {
  const { title, description, failure, warnings } = content;
  const charts = chartsOf(content);
  const scripts = charts.length > 0 ? scriptsFor(charts, provenanceJson(content)) : undefined;
  const policy = [...POLICY, ...(scripts ? [`script-src ${scripts.source}`] : [])].join('; ');
  const hint = scripts ? textElement('p', { class: 'hint', hidden: '' }, HINT) : '';
  const [whole, ...subsystems] = content.drawings.map(drawingCard);
  const introduction = description ? textElement('p', {}, description) : '';
  const figures = content.figures.map((figure) => stacked([figure]));
  const warned = warnings.length > 0 ? warningsCard(warnings) : '';
  const headline = group('tables', [
    ...(content.banner ? [bannerCard(content.banner)] : []),
    ...(content.headline ? [renderTable(content.headline)] : []),
  ]);
  const parts = [
    element('header', {}, textElement('h1', {}, title), introduction, hint),
    failure === undefined ? '' : failureCard(failure),
    // A verdict comes first, as what qualifies it is written on it.
    ...(content.banner ? [headline, warned] : [warned, headline]),
    group('figures panels', (content.panels ?? []).map(stacked)),
    // A study is about its findings, and a run about its diagram.
    ...(headline ? [group('figures', figures), whole] : [whole, group('figures', figures)]),
    group('tables', content.tables.map(renderTable)),
    ...(content.galleries ?? []).map(gallery),
    ...subsystems,
    group('tables provenance', provenanceTables(content).map(renderTable)),
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${textElement('title', {}, title)}
<style>${STYLE}</style>
</head>
<body>
<main>
${parts.filter(Boolean).join('\n')}
</main>
${scripts?.markup ?? ''}
</body>
</html>
`;
}
