/** What makes the charts of a page zoom: their data, and the script that reads it. */
import { sha256 } from '../../model/sha256.js';
import type { Panel } from '../content.js';
import { packed } from '../viewer/packing.js';
import { viewerScript } from '../viewer/script.js';
import { element } from './markup.js';
import { shortened } from './thinning.js';

/** The lines of a page share the first, which comes to 5 MB, or twice that with their times. */
const POINTS = { inAll: 500_000, leastForLine: 2_400, mostForLine: 100_000 };

function withinBudget(panels: Panel[]): Panel[] {
  const lines = panels.reduce((sum, panel) => sum + ('lines' in panel ? panel.lines.length : 0), 0);
  const most = Math.min(Math.max(POINTS.inAll / lines, POINTS.leastForLine), POINTS.mostForLine);
  return panels.map((panel) =>
    'lines' in panel
      ? { ...panel, lines: panel.lines.map((line) => shortened(line, panel.log ?? false, most)) }
      : panel,
  );
}

/** `source` is the hash by which a content security policy allows this script and no other. */
export function scriptsFor(panels: Panel[], provenance?: string) {
  const script = viewerScript();
  const digest = btoa(String.fromCharCode(...sha256(new TextEncoder().encode(script))));
  const data = packed({ panels: withinBudget(panels), provenance });
  return {
    source: `'sha256-${digest}'`,
    markup:
      element('script', { type: 'text/plain', id: 'chart-data' }, data) +
      element('script', {}, script),
  };
}
