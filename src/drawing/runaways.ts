/** Finds the lines of an overlay that blow up, where no verdict on their run has said so. */
import type { Line } from './content.js';

/** How many times the others' size a growing line may have, and still share their axis. */
const MOST_RATIO = 30;

/** The largest size between two tenths of a line. */
const peakOf = ({ values }: Line, from = 0, to = 10) =>
  values
    .subarray(Math.floor((values.length * from) / 10), Math.floor((values.length * to) / 10))
    .reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);

const keepsGrowing = (line: Line) =>
  [7, 8, 9].every((tenth) => peakOf(line, tenth, tenth + 1) > 1.5 * peakOf(line, tenth - 1, tenth));

export function withRunawaysFreed(lines: Line[]): Line[] {
  const growing = lines.filter(keepsGrowing);
  const calm = lines.filter((line) => !line.isWild && !growing.includes(line));
  const size = Math.max(0, ...calm.map((line) => peakOf(line)));
  const isFree = (line: Line) => growing.includes(line) && peakOf(line) > MOST_RATIO * size;
  return lines.map((line) => (size > 0 && isFree(line) ? { ...line, isWild: true } : line));
}
