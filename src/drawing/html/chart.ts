/** Pictures of many runs: histograms, scatter plots and percentile bands. */
import type { Chart, Position, Scale } from '../content.js';
import { clamped, extent, linearAxis, logAxis, positionOn, rangeOn } from './axes.js';
import type { Axis, Range } from './axes.js';
import { axisNames, framed, frameOf, isInside, keyOf, plotted } from './frame.js';
import type { Drawn, Frame, View } from './frame.js';
import { lineEntries, penOf } from './legend.js';
import { caption, element } from './markup.js';
import { dotsPath, linePath, pointText } from './paths.js';

const MOST_LABELS = 12;
/** In pixels. Browsers drop a shape whose coordinates are astronomical. */
const REACH: Range = [-1e6, 1e6];

type Of<Kind> = Chart & { kind: Kind };
type Place = (across: number, up: number) => Position;

/** The numbers that a chart must have room for, and its marks once each has a place. */
interface Layer {
  across: ArrayLike<number>;
  up: ArrayLike<number>;
  labels?: string[];
  marks(place: Place, frame: Frame): string[];
}

function polygonPath(corners: Position[]): string {
  const near = corners.map(([x, y]) => pointText([clamped(x, REACH), clamped(y, REACH)]));
  return near.length > 0 ? `M${near.join('L')}z` : '';
}

function histogram({ edges, counts }: Of<'histogram'>): Layer {
  const { stroke } = penOf(0);
  const marks = (place: Place) => {
    const bars = counts.map((count, bin) => {
      const [from, to] = [edges[bin], edges[bin + 1]];
      const corners = [place(from, 0), place(from, count), place(to, count), place(to, 0)];
      return count > 0 ? polygonPath(corners) : '';
    });
    return [element('path', { d: bars.join(''), stroke, fill: stroke, 'fill-opacity': 0.4 })];
  };
  return { across: edges, up: [0, ...counts], marks };
}

function scatter(chart: Of<'scatter'>): Layer {
  const points = chart.points.filter((point) => point.every(Number.isFinite));
  const marks = (place: Place, frame: Frame) => {
    const shown = points.map((point) => place(...point)).filter((at) => isInside(frame, at));
    const pen = { ...penOf(0), 'stroke-width': shown.length > 100 ? 3.5 : 7 };
    const round = { 'stroke-linecap': 'round', 'stroke-opacity': 0.7 };
    return [element('path', { d: dotsPath(shown), ...pen, ...round })];
  };
  return { across: points.map(([x]) => x), up: points.map(([, y]) => y), marks };
}

function percentileBands({ times, bands }: Of<'bands'>, { across }: View): Layer {
  const marks = (place: Place, frame: Frame) =>
    bands.flatMap(({ percentiles }, index) => {
      const pen = penOf(index);
      const at = (rank: number) => percentiles.map((row, k) => place(times[k], row[rank]));
      const band = (low: number, high: number, opacity: string) => {
        const corners = [...at(low), ...at(high).reverse()].filter(([, y]) => !Number.isNaN(y));
        return element('path', { d: polygonPath(corners), fill: pen.stroke, opacity });
      };
      const median = element('path', { d: linePath(at(2), frame), ...pen });
      return [band(0, 4, '0.15'), band(1, 3, '0.25'), median];
    });
  const isShown = (_: unknown, row: number) =>
    !across || clamped(times[row], across) === times[row];
  return {
    across: times,
    up: bands.flatMap(({ percentiles }) => percentiles.filter(isShown).flat()),
    labels: bands.map(({ label }) => label),
    marks,
  };
}

function axisOf(scale: Scale, values: ArrayLike<number>, padding: number, shown?: Range): Axis {
  const { log, labels } = scale;
  const axis = log ? logAxis : linearAxis;
  if (!labels) return shown ? axis(rangeOn(shown, log)) : axis(extent([values]), padding);
  const range = shown ?? [-0.5, labels.length - 0.5];
  const places = [...labels.keys()].filter((index) => clamped(index, range) === index);
  if (places.length > MOST_LABELS) return linearAxis(range);
  return { range, ticks: new Map(places.map((index) => [index, ''])) };
}

/** The ticks that stand for labels have no text of their own, as a label is cut to fit. */
function namedTicks({ labels = [] }: Scale, { across, x, sides, bottom }: Frame): string[] {
  const room = Math.min(x(1) - x(0), sides[1] - sides[0]) - 4;
  return [...across.ticks]
    .filter(([, text]) => text === '')
    .map(([at]) =>
      caption(labels[at], 11, room, { x: x(at), y: bottom + 16, 'text-anchor': 'middle' }),
    );
}

export function drawChart(chart: Exclude<Chart, { kind: 'plane' }>, view: View = {}): Drawn {
  const layer =
    chart.kind === 'histogram'
      ? histogram(chart)
      : chart.kind === 'scatter'
        ? scatter(chart)
        : percentileBands(chart, view);
  const across = axisOf(chart.across, layer.across, chart.kind === 'bands' ? 0 : 0.03, view.across);
  const up = axisOf(chart.up, layer.up, 0.05, view.up);
  if (chart.kind === 'histogram') {
    if (!view.up) up.range[0] = 0;
    up.ticks = new Map([...up.ticks].filter(([count]) => Number.isInteger(count)));
  }
  const { labels = [] } = layer;
  const pens = labels.map((_, index) => penOf(index));
  const key = keyOf(lineEntries(labels, pens));
  const frame = frameOf(across, up, key.bottom);
  const [x, y] = [positionOn(chart.across.log), positionOn(chart.up.log)];
  const place: Place = (a, b) => [frame.x(x(a)), frame.y(y(b))];
  return framed(
    chart.title,
    frame,
    key.markup,
    plotted(frame, layer.marks(place, frame)),
    axisNames(chart.across.name, chart.up.name, frame),
    ...namedTicks(chart.across, frame),
  );
}
