/** Pictures of many runs: histograms, scatter plots and percentile bands. */
import * as Plot from '@observablehq/plot';
import type { Chart, Scale } from '../content.js';
import { extent, linearAxis, logAxis, type Axis } from './axes.js';
import { axisNames, framed, frameOf, keyOf, plotted } from './figure.js';
import { lineEntries, lineStyle } from './legend.js';
import { caption } from './markup.js';
import { renderPlane } from './plane.js';

const MOST_LABELS = 12;

/** The numbers that a chart must have room for, and its marks once each has a position. */
interface Layer {
  across: ArrayLike<number>;
  up: ArrayLike<number>;
  labels?: string[];
  marks(x: (value: number) => number, y: (value: number) => number): Plot.Markish[];
}

function layerOf(chart: Exclude<Chart, { kind: 'plane' }>): Layer {
  // The dark theme changes strokes, so every mark has one.
  const { colour } = lineStyle(0);
  if (chart.kind === 'histogram') {
    const { edges, counts } = chart;
    const bins = [...counts.keys()].filter((bin) => counts[bin] > 0);
    const marks: Layer['marks'] = (x) => [
      Plot.rect(bins, {
        x1: (bin) => x(edges[bin]),
        x2: (bin) => x(edges[bin + 1]),
        y1: 0,
        y2: (bin) => counts[bin],
        fill: colour,
        fillOpacity: 0.45,
        stroke: colour,
      }),
    ];
    return { across: edges, up: [0, ...counts], marks };
  }
  if (chart.kind === 'scatter') {
    const points = chart.points.filter((point) => point.every(Number.isFinite));
    // One path of dots without length is a fifth of the size of as many circles.
    const dots: Layer['marks'] = (x, y) => [
      Plot.line(
        points.flatMap(([across, up]) => [
          [x(across), y(up)],
          [NaN, NaN],
        ]),
        { stroke: colour, strokeWidth: points.length > 100 ? 3.5 : 7, strokeOpacity: 0.7 },
      ),
    ];
    return { across: points.map(([x]) => x), up: points.map(([, y]) => y), marks: dots };
  }
  const { times, bands } = chart;
  const marks = bands.flatMap(({ percentiles }, index) => {
    const { colour: fill } = lineStyle(index);
    const at = (rank: number) => percentiles.map((row) => row[rank]);
    const band = (low: number, high: number, fillOpacity: number) =>
      Plot.areaY(times, { x: times, y1: at(low), y2: at(high), fill, fillOpacity });
    const median = Plot.line(times, { x: times, y: at(2), stroke: fill, strokeWidth: 1.6 });
    return [band(0, 4, 0.15), band(1, 3, 0.25), median];
  });
  return {
    across: times,
    up: bands.flatMap(({ percentiles }) => percentiles.flat()),
    labels: bands.map(({ label }) => label),
    marks: () => marks,
  };
}

function axisOf({ log, labels }: Scale, values: ArrayLike<number>, padding: number): Axis {
  if (!labels) return (log ? logAxis : linearAxis)(extent([values]), padding);
  const range: Axis['range'] = [-0.5, labels.length - 0.5];
  if (labels.length > MOST_LABELS) return linearAxis(range);
  return { range, ticks: new Map(labels.map((_, index) => [index, ''])) };
}

const positionOn = ({ log }: Scale) => (log ? Math.log10 : (value: number) => value);

export function renderChart(chart: Chart): string {
  if (chart.kind === 'plane') return renderPlane(chart);
  const layer = layerOf(chart);
  const across = axisOf(chart.across, layer.across, chart.kind === 'bands' ? 0 : 0.03);
  const up = axisOf(chart.up, layer.up, 0.05);
  if (chart.kind === 'histogram') {
    up.range[0] = 0;
    up.ticks = new Map([...up.ticks].filter(([count]) => Number.isInteger(count)));
  }
  const key = keyOf(lineEntries(layer.labels ?? []));
  const frame = frameOf(across, up, key.bottom, chart.up.name !== '');
  const { labels = [] } = chart.across;
  const room = frame.x(1) - frame.x(0) - 4;
  const names = (labels.length > MOST_LABELS ? [] : labels).map((label, index) =>
    caption(label, 11, room, { x: frame.x(index), y: frame.bottom + 15, 'text-anchor': 'middle' }),
  );
  return framed(
    chart.title,
    frame,
    key.markup,
    plotted(layer.marks(positionOn(chart.across), positionOn(chart.up)), across, up, frame),
    axisNames({ axis: chart.up.name, across: { label: chart.across.name } }, frame),
    ...names,
  );
}
