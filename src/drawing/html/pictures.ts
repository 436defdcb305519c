/** The charts and drawings of a page, each as an SVG file. */
import type { ReportContent } from '../content.js';
import { provenanceJson } from '../provenance-table.js';
import { renderDrawing } from '../diagram/svg.js';
import { chartsOf } from './page.js';
import { drawPanel } from './panel.js';
import { fileNameOf, standalone } from './standalone.js';

/** By file name. That comes from the title, so it lasts when another chart is added. */
export function picturesOf(content: ReportContent): Map<string, string> {
  const all = [
    ...chartsOf(content).map((chart) => [chart.title, drawPanel(chart).svg]),
    ...content.drawings.map((drawing) => [drawing.title, renderDrawing(drawing)]),
  ];
  const files = new Map<string, string>();
  for (const [title, svg] of all) {
    const stem = fileNameOf(title);
    let name = `${stem}.svg`;
    for (let count = 2; files.has(name); count++) name = `${stem}_${count}.svg`;
    files.set(name, standalone(svg, provenanceJson(content)));
  }
  return files;
}
