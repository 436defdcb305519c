/** The curves that blocks have as faces. */
import type { Face } from '../src/block-api.js';

type Point = [x: number, y: number];

/** Each line is a text of points, such as "0,0 1,0 1,1". */
export const through = (...lines: string[]): Face => ({
  curve: lines.map((line) => line.split(' ').map((point) => point.split(',').map(Number) as Point)),
});

/** For x from 0 to 1. */
export const graphOf = (y: (x: number) => number, steps = 48): Face => ({
  curve: [Array.from({ length: steps + 1 }, (_, i): Point => [i / steps, y(i / steps)])],
});

export const tableOf = (
  xs: ArrayLike<number>,
  y: (row: number) => number,
  isHeld = false,
): Face => ({
  curve: [
    Array.from(xs).flatMap((x, row): Point[] => [
      ...(isHeld && row > 0 ? [[x, y(row - 1)] as Point] : []),
      [x, y(row)],
    ]),
  ],
});
