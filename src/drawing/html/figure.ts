/** Signals against time, as an SVG that needs nothing around it. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Figure } from '../content.js';
import { angleAxis, clamped, extent, linearAxis, logAxis, type Axis, type Range } from './axes.js';
import { DARK_LINES, legend, lineEntries, lineStyle, type Entry } from './legend.js';
import { drawnMarks, sortedMarks, tickEntries, type Frame } from './marks.js';
import { caption, element, picture, pixels, textWidth } from './markup.js';
import { thinned, type Point } from './thinning.js';

const WIDTH = 600;
const PLOT_HEIGHT = 230;
const MARGIN = 16;
const AXIS_HEIGHT = 44;
const ROOM = WIDTH - 2 * MARGIN;
const FONT_SIZE = 11;
/** A line that grows past this has diverged, and would flatten every other line. */
const DIVERGED = 1e12;

const valueRange = (lines: Point[][]) => extent(lines.map((line) => line.map(([, y]) => y)));

/** The lines that may leave a linear axis, so that the others stay readable. */
function runaways(lines: Point[][]): Point[][] {
  const peak = (some: Point[][]) => Math.max(...(valueRange(some) ?? [0]).map(Math.abs));
  const grown = lines.filter((line) => peak([line]) > DIVERGED * Math.max(1, peak([[line[0]]])));
  const others = peak(lines.filter((line) => !grown.includes(line)));
  return others > 0 ? grown.filter((line) => peak([line]) > 1e3 * others) : [];
}

/** The rules at some values, and the bars that show how far a line is from them. */
const guideMarks = ({ levels = [], gaps = [] }: Figure): Plot.Markish[] => [
  levels.length > 0 ? Plot.ruleY(levels, { strokeOpacity: 0.55 }) : null,
  gaps.length > 0
    ? Plot.ruleX(gaps, {
        x: 't',
        y1: 'from',
        y2: 'to',
        stroke: lineStyle(1).colour,
        strokeWidth: 3,
      })
    : null,
];

function lineMarks(points: Point[], index: number, isDashed?: boolean): Plot.Markish[] {
  const { colour, dashes } = lineStyle(index, isDashed);
  const isGap = (at: number) => Number.isNaN(points[at]?.[1] ?? NaN);
  const lone = points.filter((_, at) => !isGap(at) && isGap(at - 1) && isGap(at + 1));
  return [
    Plot.line(points, { stroke: colour, strokeWidth: 1.6, strokeDasharray: dashes }),
    lone.length > 0 ? Plot.dot(lone, { stroke: colour, r: 1, strokeWidth: 2 }) : null,
  ];
}

/** The grid, axes and lines. No text of a user's passes through here. */
export function plotted(data: Plot.Markish[], time: Axis, value: Axis, frame: Frame): string {
  const { document } = parseHTML('<html><body></body></html>');
  const { sides, top, bottom } = frame;
  const axis = ({ ticks }: Axis) => ({
    tickFormat: (tick: number) => ticks.get(tick) ?? '',
    tickSize: 0,
    tickPadding: 7,
    label: null,
    fillOpacity: 0.75,
  });
  const layer = (marks: Plot.Markish[]) => {
    const plot = Plot.plot({
      document,
      width: WIDTH,
      height: bottom + AXIS_HEIGHT,
      marginLeft: sides[0],
      marginRight: WIDTH - sides[1],
      marginTop: top,
      marginBottom: AXIS_HEIGHT,
      x: { type: 'linear', domain: time.range, axis: null },
      y: { type: 'linear', domain: value.range, axis: null },
      marks,
    });
    plot.querySelector('style')?.remove();
    for (const path of Array.from(plot.querySelectorAll('path[d]'))) {
      const steps = path.getAttribute('d') ?? '';
      path.setAttribute(
        'd',
        steps.replace(/\d+\.\d+/g, (number) => pixels(Number(number))),
      );
    }
    return plot.innerHTML;
  };
  const axes = layer([
    Plot.gridX([...time.ticks.keys()]),
    Plot.gridY([...value.ticks.keys()]),
    Plot.frame({ strokeOpacity: 0.3 }),
    Plot.axisX([...time.ticks.keys()], axis(time)),
    Plot.axisY([...value.ticks.keys()], axis(value)),
  ]);
  // A nested viewport clips without an id, which would clash between the figures of a page.
  const viewport = {
    x: sides[0] - 2,
    y: top,
    width: sides[1] - sides[0] + 4,
    height: bottom - top,
  };
  const viewBox = Object.values(viewport).join(' ');
  return (
    element('g', { class: 'axes', 'font-size': FONT_SIZE, 'text-anchor': 'middle' }, axes) +
    element('svg', { class: 'lines', ...viewport, viewBox }, layer(data))
  );
}

export function frameOf(
  time: Axis,
  value: Axis,
  top: number,
  hasAxisName: boolean,
  height = PLOT_HEIGHT,
): Frame {
  const widest = ({ ticks }: Axis) =>
    Math.max(0, ...[...ticks.values()].map((label) => textWidth(label, FONT_SIZE)));
  // The least margin suits most labels, so that stacked figures share their time axis.
  const left = Math.ceil(Math.max(66, widest(value) + (hasAxisName ? 38 : 22)));
  const right = WIDTH - Math.ceil(Math.max(MARGIN + 4, widest(time) / 2));
  const [start, end] = time.range;
  const x = (t: number) => left + ((t - start) / (end - start)) * (right - left);
  return { x, sides: [left, right], top, bottom: top + height };
}

/** Points in the units of the axis. Browsers drop a path whose coordinates are astronomical. */
function scaled(line: Point[], log: boolean, [low, high]: Range): Point[] {
  const reach: Range = [low - 100 * (high - low), high + 100 * (high - low)];
  return line.map(([t, value]) => [t, clamped(log ? Math.log10(value) : value, reach)]);
}

export function axisNames(
  { axis: name, across: horizontal }: Pick<Figure, 'axis' | 'across'>,
  { sides, top, bottom }: Frame,
): string {
  const [across, down] = [(sides[0] + sides[1]) / 2, (top + bottom) / 2];
  const upright = { transform: `translate(${MARGIN + 7},${down}) rotate(-90)` };
  return element(
    'g',
    { 'text-anchor': 'middle', 'fill-opacity': 0.75 },
    caption(horizontal?.label ?? 'time (s)', 12, WIDTH, { x: across, y: bottom + 34 }),
    name ? caption(name, 12, PLOT_HEIGHT + 20, upright) : '',
  );
}

/** The legend under the title, and the height at which the plot may begin. */
export function keyOf(entries: Entry[]) {
  const { markup, height } = legend(entries, MARGIN, 35, ROOM);
  return { markup, bottom: 35 + height + 20 };
}

export const framed = (title: string, { bottom }: Frame, ...parts: string[]) =>
  picture(
    {
      name: 'loopwright-figure',
      title,
      width: WIDTH,
      height: bottom + AXIS_HEIGHT,
      dark: DARK_LINES,
    },
    caption(title, 14, ROOM - 40, { class: 'title', x: MARGIN, y: 26, 'font-weight': 600 }),
    ...parts,
  );

/** The horizontal axis, and the figure with its positions in the units of that axis. */
function laidOut(figure: Figure): [Axis, Figure] {
  const range = extent([...figure.lines.map(({ t }) => t), figure.marks.map(({ t }) => t)]);
  if (!figure.across?.log) return [linearAxis(range), figure];
  const lines = figure.lines.map((line) => ({ ...line, t: line.t.map(Math.log10) }));
  const moved = <T extends { t: number }>(mark: T) => ({ ...mark, t: Math.log10(mark.t) });
  const [marks, gaps] = [figure.marks.map(moved), figure.gaps?.map(moved)];
  return [logAxis(range, 0), { ...figure, lines, marks, gaps }];
}

export function renderFigure(given: Figure): string {
  const [time, figure] = laidOut(given);
  const { title, log = false } = figure;
  const { rules, ticks } = sortedMarks(figure.marks);

  const lines = figure.lines.map((line) => thinned(line, log, time.range, WIDTH));
  const offScale = log ? [] : runaways(lines.filter((line) => line.length > 0));
  const levels = (figure.levels ?? []).map((level): Point => [0, level]);
  const range = valueRange([...lines.filter((line) => !offScale.includes(line)), levels]);
  const value = (log ? logAxis : figure.isAngle ? angleAxis : linearAxis)(range, 0.05);

  const labels = figure.lines.map(({ label }, index) =>
    offScale.includes(lines[index]) ? `${label} (off scale)` : label,
  );
  const dashed = figure.lines.map(({ isDashed }) => isDashed);
  const key = keyOf([...lineEntries(labels, dashed), ...tickEntries(ticks)]);
  const frame = frameOf(time, value, key.bottom, Boolean(figure.axis));
  const shown = lines.map((line) => scaled(line, log, value.range));
  const middle = { x: (frame.sides[0] + frame.sides[1]) / 2, y: frame.top + PLOT_HEIGHT / 2 };
  const nothing = log ? 'No positive values' : 'No values';

  return framed(
    title,
    frame,
    key.markup,
    plotted(
      [...guideMarks(figure), ...shown.flatMap((line, i) => lineMarks(line, i, dashed[i]))],
      time,
      value,
      frame,
    ),
    axisNames(figure, frame),
    drawnMarks(rules, ticks, frame),
    range ? '' : caption(nothing, 13, ROOM, { ...middle, 'text-anchor': 'middle' }),
  );
}
