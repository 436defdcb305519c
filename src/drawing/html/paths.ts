/** The `d` of SVG paths, through points that are given in pixels. */
import type { Position } from '../content.js';
import type { Range } from './axes.js';
import type { Frame } from './frame.js';
import { pixels } from './markup.js';

/** So that a line is cut off by the frame, and not short of it. */
const OVERHANG = 4;

export const pointText = ([x, y]: Position) => `${pixels(x)},${pixels(y)}`;

/** The shares of a segment's length between which it lies in a box, after Liang and Barsky. */
function partInside(from: Position, to: Position, box: Range[]): Range | undefined {
  let [enter, leave] = [0, 1];
  for (const [side, [low, high]] of box.entries()) {
    const run = to[side] - from[side];
    if (run === 0 && !(from[side] >= low && from[side] <= high)) return undefined;
    if (run === 0) continue;
    const [a, b] = [(low - from[side]) / run, (high - from[side]) / run];
    [enter, leave] = [Math.max(enter, Math.min(a, b)), Math.min(leave, Math.max(a, b))];
  }
  return enter <= leave ? [enter, leave] : undefined;
}

/**
 * NaN breaks the line. What lies outside the frame is left out, as browsers drop a path whose
 * coordinates are astronomical, and work out every dash of one that is merely long.
 */
export function linePath(points: readonly Position[], { sides, top, bottom }: Frame): string {
  const box = [sides, [top, bottom]].map(([low, high]): Range => [low - OVERHANG, high + OVERHANG]);
  let [path, isJoined] = ['', false];
  for (let index = 1; index < points.length; index++) {
    const [from, to] = [points[index - 1], points[index]];
    const part = partInside(from, to, box);
    const at = (share: number) =>
      pointText([from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]);
    if (part) path += `${isJoined ? '' : `M${at(part[0])}`}L${at(part[1])}`;
    isJoined = part?.[1] === 1;
  }
  return path;
}

/** For a stroke with round ends. It is a fifth of the size of as many circles. */
export const dotsPath = (points: readonly Position[]) =>
  points.map((point) => `M${pointText(point)}h0.01`).join('');
