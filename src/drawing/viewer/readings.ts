/** The values that a chart has under the pointer. */
import { rounded } from '../../language/wording.js';
import type { Chart, Figure, Panel, Position, Scale } from '../content.js';
import { positionOn, type Range } from '../html/axes.js';
import { TIME } from '../html/figure.js';
import { isInside, type Frame } from '../html/frame.js';
import { penOf, pensOf, type Pen } from '../html/legend.js';
import { rowFrom } from '../html/thinning.js';

export interface Reading {
  rows: { label: string; text: string; pen?: Pen }[];
  /** The points that were read, in pixels. */
  spots: Position[];
}

type Of<Kind> = Chart & { kind: Kind };

const MOST_ROWS = 16;
/** How near the pointer must come to a dot or a curve, in pixels. */
const NEAR = 30;

/** With more digits than six where a zoom has made them visible. */
function textOf(value: number, [low, high]: Range, log?: boolean): string {
  const resolved = Math.ceil(3 + Math.log10((log ? 1 : Math.abs(value)) / (high - low)));
  const digits = Math.min(Math.max(6, resolved || 0), 15);
  return Number.isNaN(value) ? 'no value' : rounded(value, digits).replaceAll('-', '−');
}

export function positionAt({ across, up, sides, top, bottom }: Frame, [x, y]: Position): Position {
  const along = ([low, high]: Range, share: number) => low + share * (high - low);
  return [
    along(across.range, (x - sides[0]) / (sides[1] - sides[0])),
    along(up.range, (bottom - y) / (bottom - top)),
  ];
}

function nearestRow(times: Float64Array, t: number): number {
  const after = Math.min(rowFrom(times, t), times.length - 1);
  return after > 0 && t - times[after - 1] < times[after] - t ? after - 1 : after;
}

function leastBy<T>(items: T[], size: (item: T) => number): T[] {
  const sizeOf = (item: T) => (Number.isFinite(size(item)) ? size(item) : Number.MAX_VALUE);
  return items.toSorted((a, b) => sizeOf(a) - sizeOf(b));
}

function readFigure({ lines, log, across }: Figure, frame: Frame, pointer: Position) {
  const [position] = positionAt(frame, pointer);
  const x = (t: number) => frame.x(positionOn(across?.log)(t));
  const pens = pensOf(lines);
  const samples = lines.flatMap(({ label, t, values }, index) => {
    const isOver = !(pointer[0] > x(t[0]) - 3 && pointer[0] < x(t[t.length - 1]) + 3);
    if (isOver) return [];
    const row = nearestRow(t, across?.log ? 10 ** position : position);
    const spot: Position = [x(t[row]), frame.y(positionOn(log)(values[row]))];
    return { label, pen: pens[index], t: t[row], value: values[row], spot };
  });
  if (samples.length === 0) return undefined;
  const gap = (side: number) => (sample: { spot: Position }) =>
    Math.abs(sample.spot[side] - pointer[side]);
  const [{ t }] = leastBy(samples, gap(0));
  const nearest = new Set(leastBy(samples, gap(1)).slice(0, MOST_ROWS));
  const shown = samples.filter((sample) => nearest.has(sample));
  const timeText = (time: number) => textOf(time, frame.across.range, across?.log);
  const rows = shown.map(({ label, pen, value, t: own }) => {
    const when = timeText(own) === timeText(t) ? '' : ` at ${timeText(own)}`;
    return { label, pen, text: textOf(value, frame.up.range, log) + when };
  });
  return {
    rows: [{ label: across?.label ?? TIME, text: timeText(t) }, ...rows],
    spots: shown.map(({ spot }) => spot),
  };
}

function readBands({ times, bands, across }: Of<'bands'>, frame: Frame, pointer: Position) {
  const row = nearestRow(times, positionAt(frame, pointer)[0]);
  const rows = bands.map(({ label, percentiles }, index) => {
    const [low, , median, , high] = percentiles[row].map((each) => textOf(each, frame.up.range));
    return { label, pen: penOf(index), text: `${median} (5% to 95%: ${low} to ${high})` };
  });
  const x = frame.x(times[row]);
  return {
    rows: [{ label: across.name, text: textOf(times[row], frame.across.range) }, ...rows],
    spots: bands.map(({ percentiles }): Position => [x, frame.y(percentiles[row][2])]),
  };
}

function readBin({ edges, counts, across, up }: Of<'histogram'>, frame: Frame, [x]: Position) {
  const places = edges.map((edge) => frame.x(positionOn(across.log)(edge)));
  const bin = places.findIndex((place) => place > x) - 1;
  if (bin < 0) return undefined;
  const ends = edges.slice(bin, bin + 2).map((end) => textOf(end, frame.across.range, across.log));
  const spot: Position = [(places[bin] + places[bin + 1]) / 2, frame.y(counts[bin])];
  const rows = [
    { label: across.name, text: ends.join(' to ') },
    { label: up.name, text: String(counts[bin]) },
  ];
  return { rows, spots: [spot] };
}

function readPoint(chart: Of<'scatter' | 'plane'>, frame: Frame, pointer: Position) {
  const { across, up } = chart;
  const curves =
    chart.kind === 'plane'
      ? chart.curves.filter(({ style }) => style !== 'guide')
      : [{ label: undefined, points: chart.points }];
  const near = curves.flatMap(({ label, points }) =>
    points.flatMap(([a, b]) => {
      const spot: Position = [frame.x(positionOn(across.log)(a)), frame.y(positionOn(up.log)(b))];
      const distance = Math.hypot(spot[0] - pointer[0], spot[1] - pointer[1]);
      return distance < NEAR && isInside(frame, spot) ? { label, a, b, spot, distance } : [];
    }),
  );
  // Of a curve and a mark on it, the mark comes later and says more.
  const [found] = leastBy(near.reverse(), ({ distance }) => distance);
  if (!found) return undefined;
  const row = ({ name, labels, log }: Scale, value: number, range: Range) => ({
    label: name,
    text: labels?.[value] ?? textOf(value, range, log),
  });
  const rows = [row(across, found.a, frame.across.range), row(up, found.b, frame.up.range)];
  if (found.label) rows.unshift({ label: found.label, text: '' });
  return { rows, spots: [found.spot] };
}

export function readingAt(panel: Panel, frame: Frame, pointer: Position): Reading | undefined {
  if (!('kind' in panel)) return readFigure(panel, frame, pointer);
  if (panel.kind === 'bands') return readBands(panel, frame, pointer);
  if (panel.kind === 'histogram') return readBin(panel, frame, pointer);
  return readPoint(panel, frame, pointer);
}
