/** The points that wires may run through. */
import type { Point } from './content.js';
import { GRID, type Rectangle } from './geometry.js';

/** How far from a block there are lines. Between far blocks a wire has nothing to go round. */
const REACH = 9 * GRID;

function linesAround(stretches: [from: number, to: number][]): number[] {
  const lines: number[] = [];
  for (const [from, to] of stretches.sort((a, b) => a[0] - b[0])) {
    const first = Math.max(
      Math.floor((from - REACH) / GRID),
      (lines.at(-1) ?? -Infinity) / GRID + 1,
    );
    for (let step = 0; step <= (to + REACH) / GRID - first; step++)
      lines.push((first + step) * GRID + 0);
  }
  return lines;
}

/** The index of the first line at or after `value`. */
function indexAmong(lines: readonly number[], value: number): number {
  let [low, high] = [0, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lines[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Plane {
  readonly xs: number[];
  readonly ys: number[];

  constructor(boxes: readonly Rectangle[]) {
    this.xs = linesAround(boxes.map(({ x, width }) => [x, x + width]));
    this.ys = linesAround(boxes.map(({ y, height }) => [y, y + height]));
  }

  get size(): number {
    return this.xs.length * this.ys.length;
  }

  /** Points are numbered row by row. */
  at([x, y]: Point): number {
    return indexAmong(this.ys, y) * this.xs.length + indexAmong(this.xs, x);
  }

  pointOf(index: number): Point {
    return [this.xs[index % this.xs.length], this.ys[Math.floor(index / this.xs.length)]];
  }

  /** Those on its edge too. */
  within({ x, y, width, height }: Rectangle, visit: (index: number) => void): void {
    const { xs, ys } = this;
    const left = indexAmong(xs, x);
    for (let row = indexAmong(ys, y); ys[row] <= y + height; row++)
      for (let column = left; xs[column] <= x + width; column++) visit(row * xs.length + column);
  }
}
