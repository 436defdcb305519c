/** Curves and points in the complex plane. */
import * as Plot from '@observablehq/plot';
import type { Chart, Curve, Position } from '../content.js';
import { extent, linearAxis, type Range } from './axes.js';
import { axisNames, framed, frameOf, keyOf, plotted } from './figure.js';
import { lineStyle, type Entry } from './legend.js';
import { element } from './markup.js';

const HEIGHT = 440;
const PADDING = 1.2;
/** In pixels: half the width of a cross, and the length of an arrow's barb. */
const [CROSS, BARB] = [4.5, 9];
const BREAK: Position = [NaN, NaN];
const SWATCHES: Partial<Record<Curve['style'], string>> = {
  crosses: 'M6,-4.5l9,9m0,-9l-9,9',
  rings: 'M6,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0',
  dots: 'M10.5,0h0.01',
};

const lookOf = ({ style }: Curve, index: number) => ({
  stroke: style === 'guide' ? 'currentColor' : lineStyle(index).colour,
  strokeWidth: style === 'dots' ? 7 : style === 'dashed' || style === 'guide' ? 1.1 : 1.8,
  strokeOpacity: style === 'guide' ? 0.4 : 1,
  strokeDasharray: style === 'dashed' ? '5 4' : undefined,
});

function entryOf(curve: Curve, index: number): Entry[] {
  const { stroke, strokeWidth, strokeDasharray } = lookOf(curve, index);
  const look = { stroke, 'stroke-width': strokeWidth, 'stroke-dasharray': strokeDasharray };
  const d = SWATCHES[curve.style] ?? 'M0,0h21';
  const swatch = element('path', { d, fill: 'none', 'stroke-linecap': 'round', ...look });
  return curve.label === undefined ? [] : [{ label: curve.label, swatch }];
}

/** An arrowhead half way along the part of a line that is in view. */
function arrowOn(points: Position[], isInView: (point: Position) => boolean, pixel: number) {
  const steps = points.slice(1).flatMap((to, i) => {
    const [dx, dy] = [to[0] - points[i][0], to[1] - points[i][1]];
    return isInView(to) && isInView(points[i]) ? { to, dx, dy, length: Math.hypot(dx, dy) } : [];
  });
  let left = steps.reduce((sum, { length }) => sum + length, 0) / 3;
  const step = steps.find(({ length }) => (left -= length) < 0);
  if (!step) return [];
  const barb = (turn: number): Position => {
    const angle = Math.atan2(step.dy, step.dx) + turn;
    return [
      step.to[0] - BARB * pixel * Math.cos(angle),
      step.to[1] - BARB * pixel * Math.sin(angle),
    ];
  };
  return [BREAK, barb(0.45), step.to, barb(-0.45)];
}

export function renderPlane(chart: Chart & { kind: 'plane' }): string {
  const key = keyOf(chart.curves.flatMap(entryOf));
  const [xs, ys] = [0, 1].map(
    (side): Range => extent([chart.shown.map((point) => point[side])]) ?? [0, 0],
  );
  const axesFor = (width: number) => {
    const pixel =
      PADDING * Math.max((xs[1] - xs[0]) / width, (ys[1] - ys[0]) / HEIGHT) || 2 / HEIGHT;
    const round = ([low, high]: Range, length: number) =>
      linearAxis([(low + high - pixel * length) / 2, (low + high + pixel * length) / 2]);
    return { pixel, across: round(xs, width), up: round(ys, HEIGHT) };
  };
  const rough = axesFor(HEIGHT);
  const frame = frameOf(rough.across, rough.up, key.bottom, true, HEIGHT);
  const { pixel, across, up } = axesFor(frame.sides[1] - frame.sides[0]);
  const centre = [across, up].map(({ range }) => (range[0] + range[1]) / 2);
  const isWithin = (pixels: number) => (point: Position) =>
    point.every((value, side) => Math.abs(value - centre[side]) < pixels * pixel);

  const marks = chart.curves.map((curve, index) => {
    // Browsers drop a path whose coordinates are astronomical.
    const points = curve.points.map((point) => (isWithin(100 * HEIGHT)(point) ? point : BREAK));
    const look = lookOf(curve, index);
    const arm = CROSS * pixel;
    const crossAt = ([x, y]: Position) =>
      [arm, -arm].flatMap((rise) => [[x - arm, y - rise], [x + arm, y + rise], BREAK]);
    if (curve.style === 'crosses') return Plot.line(points.flatMap(crossAt), look);
    if (curve.style === 'rings') return Plot.dot(points, { ...look, r: CROSS });
    if (curve.style === 'dots')
      return Plot.line(
        points.flatMap((point) => [point, BREAK]),
        look,
      );
    const arrow = curve.style === 'arrowed' ? arrowOn(points, isWithin(HEIGHT / 2), pixel) : [];
    return Plot.line([...points, ...arrow], look);
  });
  const origin = [Plot.ruleX, Plot.ruleY].map((rule) => rule([0], { strokeOpacity: 0.4 }));
  return framed(
    chart.title,
    frame,
    key.markup,
    plotted([...origin, ...marks], across, up, frame),
    axisNames({ axis: chart.up.name, across: { label: chart.across.name } }, frame),
  );
}
