/** Whether two runs gave the same line. */
import type { Line } from './content.js';
import { extent } from './html/axes.js';
import { rowFrom } from './html/thinning.js';

/** As a share of a line's swing: less than a pixel, and more than solvers differ by. */
const UNSEEN = 2e-3;
/** As a share of its size, for a line that has no swing. */
const ROUNDING = 1e-9;

/**
 * Whether `other` lies on `line` for as long as it lasts. Their rows may fall at different times,
 * and then all that is known of `line` is the values on either side.
 */
export function agrees(line: Line, other: Line): boolean {
  const { t, values } = line;
  const [low, high] = extent([values]) ?? [0, 0];
  const slack = UNSEEN * (high - low) + ROUNDING * Math.max(-low, high);
  return other.values.every((value, row) => {
    const after = rowFrom(t, other.t[row]);
    if (after === t.length) return false;
    const ends = [values[after], values[t[after] === other.t[row] ? after : after - 1]];
    if (!Number.isFinite(value)) return ends.some((end) => Object.is(end, value));
    return value >= Math.min(...ends) - slack && value <= Math.max(...ends) + slack;
  });
}
