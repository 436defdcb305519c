import type { Point } from './content.js';

/** In pixels. Every port and every corner of a wire lies on this grid. */
export const GRID = 10;

export interface Rectangle {
  x: number;
  y: number;
  width: number;
  height: number;
}

export const snapped = (value: number) => Math.round(value / GRID) * GRID + 0;
export const roundedUp = (value: number, step = GRID) => Math.ceil(value / step) * step;

export const shifted = (box: Rectangle, [x, y]: Point): Rectangle => ({
  ...box,
  x: box.x + x,
  y: box.y + y,
});

export const grown = ({ x, y, width, height }: Rectangle, by: number): Rectangle => ({
  ...{ x: x - by, y: y - by },
  ...{ width: width + 2 * by, height: height + 2 * by },
});

export const overlap = (a: Rectangle, b: Rectangle) =>
  a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

export const spotAt = ([x, y]: Point): Rectangle => ({ x, y, width: 0, height: 0 });

export function around(boxes: readonly Rectangle[]): Rectangle {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width, height } of boxes.length > 0 ? boxes : [spotAt([0, 0])]) {
    [left, right] = [Math.min(left, x), Math.max(right, x + width)];
    [top, bottom] = [Math.min(top, y), Math.max(bottom, y + height)];
  }
  return { x: left, y: top, width: right - left, height: bottom - top };
}
