/** Reduces a line to the points that can be told apart on a screen. */
import type { Line } from '../content.js';
import type { Range } from './axes.js';

/** A value of NaN is a gap. */
export type Point = [t: number, value: number];

/**
 * Keeps the first, last, least and greatest point of each pixel column, and one of its gaps.
 * The extremes preserve peaks; the ends preserve the slope towards the neighbouring columns.
 */
export function thinned(line: Line, log: boolean, [start, end]: Range, columns: number): Point[] {
  const { t, values } = line;
  const count = Math.min(t.length, values.length);
  const shows = (index: number) =>
    Number.isFinite(t[index]) && Number.isFinite(values[index]) && (!log || values[index] > 0);
  const columnOf = (index: number) => Math.floor(((t[index] - start) / (end - start)) * columns);

  const points: Point[] = [];
  for (let next = 0; next < count;) {
    const first = next;
    const column = columnOf(first);
    let [least, greatest, gap] = [-1, -1, -1];
    do {
      if (!shows(next)) gap = next;
      else {
        if (least < 0 || values[next] < values[least]) least = next;
        if (greatest < 0 || values[next] > values[greatest]) greatest = next;
      }
      next++;
    } while (next < count && columnOf(next) === column);

    const kept = [...new Set([first, least, greatest, gap, next - 1])];
    for (const index of kept.filter((index) => index >= 0).sort((a, b) => a - b)) {
      points.push([t[index], shows(index) ? values[index] : NaN]);
    }
  }
  return points;
}

/** The first row at or after `t`, or the count of the rows if there is none. */
export function rowFrom(times: Float64Array, t: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < t) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The part of a line in a range, with the point on either side that leads out of it. */
export function within(line: Line, [start, end]: Range): Line {
  const [first, last] = [rowFrom(line.t, start), rowFrom(line.t, end)];
  const isOver = first === line.t.length;
  const part = (all: Float64Array) => all.subarray(Math.max(first - 1, 0), isOver ? 0 : last + 1);
  return { ...line, t: part(line.t), values: part(line.values) };
}

/** A line of about `most` points, all of them its own, with its peaks among them. */
export function shortened(line: Line, log: boolean, most: number): Line {
  const { t } = line;
  if (t.length <= most) return line;
  const points = thinned(line, log, [t[0], t[t.length - 1]], Math.floor(most / 4));
  const column = (side: number) => Float64Array.from(points, (point) => point[side]);
  return { ...line, t: column(0), values: column(1) };
}
