/** Curves and points in the complex plane. */
import type { Chart, Curve, Position } from '../content.js';
import { extent, linearAxis, type Range } from './axes.js';
import { axisNames, framed, frameOf, isInside, keyOf, plotted } from './frame.js';
import type { Drawn, Frame, View } from './frame.js';
import { penOf, type Entry } from './legend.js';
import { element, type Attributes } from './markup.js';
import { linePath, pointText } from './paths.js';

const HEIGHT = 440;
const PADDING = 1.2;
/** The length of an arrow's barb, in pixels. */
const BARB = 9;
/** Each begins at the point that it marks. */
const SYMBOLS: Partial<Record<Curve['style'], string>> = {
  crosses: 'm-4.5,-4.5l9,9m0,-9l-9,9',
  rings: 'm-4.5,0a4.5,4.5 0 1 0 9,0a4.5,4.5 0 1 0 -9,0',
};
/** So that two sets of dots differ in grey. */
const DOTS = [
  'm-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0',
  'm0,-4.5l4,7h-8z',
  'm-3,-3h6v6h-6z',
  'm0,-4.5l4,4.5l-4,4.5l-4,-4.5z',
];

/** `symbol` is what stands at each point, if they are not joined. */
function lookOf(curves: Curve[], index: number): { look: Attributes; symbol?: string } {
  const [{ style }, { stroke }] = [curves[index], penOf(index)];
  const earlier = curves.slice(0, index).filter((curve) => curve.style === style).length;
  if (style === 'guide')
    return { look: { stroke: 'currentColor', 'stroke-width': 1.1, opacity: 0.4 } };
  if (style === 'dots')
    return { look: { stroke, fill: stroke }, symbol: DOTS[earlier % DOTS.length] };
  if (style === 'dashed') return { look: { ...penOf(1 + earlier), stroke, 'stroke-width': 1.2 } };
  return { look: { stroke, 'stroke-width': 1.8 }, symbol: SYMBOLS[style] };
}

function entryOf(curve: Curve, index: number, curves: Curve[]): Entry[] {
  const { look, symbol } = lookOf(curves, index);
  const d = symbol ? `M26,0${symbol}` : 'M0,0h33';
  const swatch = element('path', { d, fill: 'none', ...look });
  return curve.label === undefined ? [] : [{ label: curve.label, swatch }];
}

/** An arrowhead a third of the way along the part of a line that is in view. */
function arrowOn(points: Position[], frame: Frame): string {
  const steps = points.slice(1).flatMap((to, i) => {
    const [dx, dy] = [to[0] - points[i][0], to[1] - points[i][1]];
    const isInView = isInside(frame, to) && isInside(frame, points[i]);
    return isInView ? { to, dx, dy, length: Math.hypot(dx, dy) } : [];
  });
  let left = steps.reduce((sum, { length }) => sum + length, 0) / 3;
  const step = steps.find(({ length }) => (left -= length) < 0);
  if (!step) return '';
  const barb = (turn: number): Position => {
    const angle = Math.atan2(step.dy, step.dx) + turn;
    return [step.to[0] - BARB * Math.cos(angle), step.to[1] - BARB * Math.sin(angle)];
  };
  return linePath([barb(0.45), step.to, barb(-0.45)], frame);
}

/** A frame with one scale on both axes, which has room for both ranges. */
function evenFrame([xs, ys]: Range[], padding: number, top: number): Frame {
  const frameFor = (width: number) => {
    const needed = padding * Math.max((xs[1] - xs[0]) / width, (ys[1] - ys[0]) / HEIGHT);
    const pixel = needed || 2 / HEIGHT;
    const round = ([low, high]: Range, length: number) =>
      linearAxis([(low + high - pixel * length) / 2, (low + high + pixel * length) / 2]);
    return frameOf(round(xs, width), round(ys, HEIGHT), top, HEIGHT);
  };
  // The room that the ticks leave is known only once there are ticks.
  const { sides } = frameFor(HEIGHT);
  return frameFor(sides[1] - sides[0]);
}

export function drawPlane(chart: Chart & { kind: 'plane' }, { across, up }: View = {}): Drawn {
  const { curves, shown } = chart;
  const key = keyOf(curves.flatMap(entryOf));
  const whole = [0, 1].map((side): Range => extent([shown.map((at) => at[side])]) ?? [0, 0]);
  const frame =
    across && up ? evenFrame([across, up], 1, key.bottom) : evenFrame(whole, PADDING, key.bottom);
  const { x, y, sides, top, bottom } = frame;

  const marks = curves.map((curve, index) => {
    const points = curve.points.map(([re, im]): Position => [x(re), y(im)]);
    const { look, symbol } = lookOf(curves, index);
    const arrow = curve.style === 'arrowed' ? arrowOn(points, frame) : '';
    const symbolAt = (at: Position) => (isInside(frame, at) ? `M${pointText(at)}${symbol}` : '');
    const d = symbol ? points.map(symbolAt).join('') : linePath(points, frame) + arrow;
    return element('path', { d, ...look });
  });
  const rule = (...ends: Position[]) => linePath(ends, frame);
  const d = rule([x(0), top], [x(0), bottom]) + rule([sides[0], y(0)], [sides[1], y(0)]);
  const origin = element('path', { d, stroke: 'currentColor', opacity: 0.4 });
  return framed(
    chart.title,
    frame,
    key.markup,
    plotted(frame, [origin, ...marks]),
    axisNames(chart.across.name, chart.up.name, frame),
  );
}
