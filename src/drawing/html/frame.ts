/** What all charts share: the frame with its grid and axes, the title and the key. */
import type { Position } from '../content.js';
import { clamped, type Axis, type Range } from './axes.js';
import { darkLines, legend, type Entry } from './legend.js';
import { caption, element, picture, pixels, textElement, textWidth } from './markup.js';

export const WIDTH = 600;
const PLOT_HEIGHT = 230;
const MARGIN = 16;
const AXIS_HEIGHT = 44;
const ROOM = WIDTH - 2 * MARGIN;
const FONT_SIZE = 11;
const NAME = 'loopwright-figure';
/** In pixels. Further out, the arithmetic of clipping would overflow or lose the frame. */
const FARTHEST: Range = [-1e12, 1e12];

/** The part of a chart to show, in positions along its axes. What is left out fits the data. */
export interface View {
  across?: Range;
  up?: Range;
}

export interface Frame {
  across: Axis;
  up: Axis;
  /** From a position along an axis to pixels. */
  x(position: number): number;
  y(position: number): number;
  sides: Range;
  top: number;
  bottom: number;
}

export interface Drawn {
  svg: string;
  frame: Frame;
}

const widest = ({ ticks }: Axis) =>
  Math.max(0, ...[...ticks.values()].map((label) => textWidth(label, FONT_SIZE)));

const scale =
  ([low, high]: Range, from: number, to: number) =>
  (position: number) =>
    clamped(from + ((position - low) / (high - low)) * (to - from), FARTHEST);

export function frameOf(across: Axis, up: Axis, top: number, height = PLOT_HEIGHT): Frame {
  // The least margin suits most labels, so that stacked figures share their time axis.
  const left = Math.ceil(Math.max(72, widest(up) + 38));
  const right = WIDTH - Math.ceil(Math.max(MARGIN + 4, widest(across) / 2));
  const bottom = top + height;
  const [x, y] = [scale(across.range, left, right), scale(up.range, bottom, top)];
  return { across, up, x, y, sides: [left, right], top, bottom };
}

export const isInside = ({ sides: [left, right], top, bottom }: Frame, [x, y]: Position) =>
  x >= left - 0.5 && x <= right + 0.5 && y >= top - 0.5 && y <= bottom + 0.5;

/** Long labels, as after a deep zoom, leave some ticks without one. */
function acrossLabels({ across, x, bottom }: Frame): string[] {
  let taken = -Infinity;
  return [...across.ticks].flatMap(([position, label]) => {
    const half = textWidth(label, FONT_SIZE) / 2;
    if (label === '' || x(position) - half < taken + 6) return [];
    taken = x(position) + half;
    return textElement('text', { x: x(position), y: bottom + 16 }, label);
  });
}

function axes(frame: Frame): string {
  const { across, up, x, y, sides, top, bottom } = frame;
  const [left, right] = sides;
  const grid = [
    ...[...across.ticks.keys()].map((at) => `M${pixels(x(at))},${top}V${bottom}`),
    ...[...up.ticks.keys()].map((at) => `M${left},${pixels(y(at))}H${right}`),
  ];
  const upLabels = [...up.ticks].map(([at, label]) =>
    textElement('text', { x: left - 7, y: y(at) + 3.5 }, label),
  );
  const ink = { fill: 'none', stroke: 'currentColor' };
  return element(
    'g',
    { class: 'axes', 'font-size': FONT_SIZE, 'fill-opacity': 0.8 },
    element('path', { d: grid.join(''), ...ink, 'stroke-opacity': 0.1 }),
    element('path', { d: `M${left},${top}H${right}V${bottom}H${left}z`, ...ink, opacity: 0.4 }),
    element('g', { class: 'across', 'text-anchor': 'middle' }, ...acrossLabels(frame)),
    element('g', { class: 'up', 'text-anchor': 'end' }, ...upLabels),
  );
}

/** The grid and axes, and on them `marks`, which are cut off at the frame. */
export function plotted(frame: Frame, marks: string[]): string {
  const { sides, top, bottom } = frame;
  // A nested viewport clips without an id, which would clash between the figures of a page.
  const box = { x: sides[0] - 1, y: top, width: sides[1] - sides[0] + 2, height: bottom - top };
  const viewBox = Object.values(box).join(' ');
  const look = { fill: 'none', 'stroke-linejoin': 'round' };
  return axes(frame) + element('svg', { class: 'lines', ...box, viewBox, ...look }, ...marks);
}

export function axisNames(across: string, up: string, { sides, top, bottom }: Frame): string {
  const upright = { transform: `translate(${MARGIN + 7},${(top + bottom) / 2}) rotate(-90)` };
  return element(
    'g',
    { class: 'names', 'text-anchor': 'middle', 'fill-opacity': 0.8 },
    caption(across, 12, ROOM, { x: (sides[0] + sides[1]) / 2, y: bottom + 34 }),
    caption(up, 12, bottom - top + 20, upright),
  );
}

/** The legend under the title, and the height at which the plot may begin. */
export function keyOf(entries: Entry[]) {
  const { markup, height } = legend(entries, MARGIN, 35, ROOM);
  return { markup, bottom: 35 + height + 20 };
}

export function framed(title: string, frame: Frame, ...parts: string[]): Drawn {
  const svg = picture(
    { name: NAME, title, width: WIDTH, height: frame.bottom + AXIS_HEIGHT, dark: darkLines(NAME) },
    caption(title, 14, ROOM - 40, { class: 'title', x: MARGIN, y: 26, 'font-weight': 600 }),
    ...parts,
  );
  return { svg, frame };
}
