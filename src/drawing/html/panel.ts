import type { Panel } from '../content.js';
import { drawChart } from './chart.js';
import { drawFigure } from './figure.js';
import type { Drawn, View } from './frame.js';
import { drawPlane } from './plane.js';

/** The same code draws a chart for a file, and draws it again in the page at each zoom. */
export function drawPanel(panel: Panel, view?: View): Drawn {
  if (!('kind' in panel)) return drawFigure(panel, view);
  return panel.kind === 'plane' ? drawPlane(panel, view) : drawChart(panel, view);
}
