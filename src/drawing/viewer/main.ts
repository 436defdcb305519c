/** The one script of a page. It is bundled with the code that draws the charts. */
import { ChartView } from './chart-view.js';
import { unpacked } from './packing.js';

const { panels, provenance } = unpacked(document.getElementById('chart-data')?.textContent ?? '');

document
  .querySelectorAll<HTMLElement>('.chart')
  .forEach((host, index) => new ChartView(host, panels[index], provenance));

for (const hint of document.querySelectorAll<HTMLElement>('.hint')) hint.hidden = false;
