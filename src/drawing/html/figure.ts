/** Signals against time, as an SVG that needs nothing around it. */
import type { Figure, Line, Position } from '../content.js';
import { angleAxis, extent, linearAxis, logAxis, positionOn, rangeOn } from './axes.js';
import type { Axis, Range } from './axes.js';
import { axisNames, framed, frameOf, isInside, keyOf, plotted, WIDTH } from './frame.js';
import type { Drawn, Frame, View } from './frame.js';
import { lineEntries, penOf, pensOf, type Pen } from './legend.js';
import { drawnMarks, sortedMarks, tickEntries } from './marks.js';
import { caption, element } from './markup.js';
import { linePath } from './paths.js';
import { thinned, within, type Point } from './thinning.js';

export const TIME = 'time (s)';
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

/** The values that the axis must have room for. A constant reference alone gives no scale. */
function neededRange({ lines, log, levels = [] }: Figure, points: Point[][]): Range | undefined {
  const givesScale = ({ isWild, isReference }: Line, index: number) => {
    const range = valueRange([points[index]]);
    return !isWild && range !== undefined && (!isReference || range[0] < range[1]);
  };
  const tame = lines.some(givesScale) ? points.filter((_, index) => !lines[index].isWild) : points;
  const grown = log ? [] : runaways(tame.filter((line) => line.length > 0));
  const rules = levels.map((level): Point => [0, level]);
  return valueRange([...tame.filter((line) => !grown.includes(line)), rules]);
}

/** The rules at some values, and the bars that show how far a line is from them. */
function guides({ levels = [], gaps = [] }: Figure, frame: Frame): string[] {
  const { x, y, sides } = frame;
  const path = (...ends: Position[]) => linePath(ends, frame);
  const rules = levels.map((level) => path([sides[0], y(level)], [sides[1], y(level)]));
  const bars = gaps.map(({ t, from, to }) => path([x(t), y(from)], [x(t), y(to)]));
  return [
    ...rules.map((d) => element('path', { d, stroke: 'currentColor', 'stroke-opacity': 0.6 })),
    ...bars.map((d) => element('path', { d, stroke: penOf(1).stroke, 'stroke-width': 3 })),
  ];
}

function drawnLine(points: Position[], pen: Pen, frame: Frame): string {
  const isGap = (at: number) => Number.isNaN(points[at]?.[1] ?? NaN);
  const dots = points
    .filter((point, at) => isGap(at - 1) && isGap(at + 1) && isInside(frame, point))
    .map(([cx, cy]) => element('circle', { cx, cy, r: 1, 'stroke-dasharray': 'none' }));
  const path = element('path', { d: linePath(points, frame) });
  return element('g', { class: 'line', ...pen }, path, ...dots);
}

/** The horizontal axis, and what the figure has in view, in positions along that axis. */
function laidOut(figure: Figure, view: View): [Axis, Figure] {
  const log = figure.across?.log;
  const all = [...figure.lines.map(({ t }) => t), figure.marks.map(({ t }) => t)];
  const axis = (log ? logAxis : linearAxis)(rangeOn(view.across, log) ?? extent(all));
  const position = positionOn(log);
  const moved = <T extends { t: number }>(mark: T) => ({ ...mark, t: position(mark.t) });
  const lines = figure.lines.map((line) => (log ? { ...line, t: line.t.map(position) } : line));
  const [start, end] = axis.range;
  return [
    axis,
    {
      ...figure,
      lines: view.across ? lines.map((line) => within(line, axis.range)) : lines,
      marks: figure.marks.map(moved).filter(({ t }) => t >= start && t <= end),
      gaps: figure.gaps?.map(moved),
    },
  ];
}

/** For a figure that names no axis: `x, xm` of the lines `x[0]`, `x[1]` and `xm[0]`. */
const namesOf = (lines: Line[]) =>
  [...new Set(lines.map(({ label }) => label.replace(/\[[\d,]+\]$/, '')))].join(', ');

export function drawFigure(given: Figure, view: View = {}): Drawn {
  const [across, figure] = laidOut(given, view);
  const { title, log = false, lines } = figure;
  const { rules, ticks } = sortedMarks(figure.marks);
  const points = lines.map((line) => thinned(line, log, across.range, WIDTH));
  const range = neededRange(figure, points);
  const axisOf = log ? logAxis : figure.isAngle ? angleAxis : linearAxis;
  const up = view.up ? axisOf(rangeOn(view.up, log)) : axisOf(range, 0.05);

  const position = positionOn(log);
  const leaves = (line: Point[]) =>
    line.some(([, value]) => position(value) < up.range[0] || position(value) > up.range[1]);
  const labels = lines.map(({ label, remark }, index) => {
    const remarks = [remark, !view.up && leaves(points[index]) && 'off scale'].filter(Boolean);
    return remarks.length > 0 ? `${label} (${remarks.join(', ')})` : label;
  });
  const pens = pensOf(lines);
  const key = keyOf([...lineEntries(labels, pens), ...tickEntries(ticks)]);
  const frame = frameOf(across, up, key.bottom);
  const drawn = points.map((line, index) => {
    const placed = line.map(([t, value]): Position => [frame.x(t), frame.y(position(value))]);
    return drawnLine(placed, pens[index], frame);
  });
  const middle = { x: (frame.sides[0] + frame.sides[1]) / 2, y: (frame.top + frame.bottom) / 2 };
  const nothing = log ? 'No positive values' : 'No values';

  return framed(
    title,
    frame,
    key.markup,
    plotted(frame, [...guides(figure, frame), ...drawn]),
    axisNames(figure.across?.label ?? TIME, figure.axis || namesOf(lines), frame),
    drawnMarks(rules, ticks, frame),
    range ? '' : caption(nothing, 13, WIDTH, { ...middle, 'text-anchor': 'middle' }),
  );
}

export const renderFigure = (figure: Figure) => drawFigure(figure).svg;
