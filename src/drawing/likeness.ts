/** Whether two runs gave the same line. */
import type { Line } from './content.js';
import { extent } from './html/axes.js';
import { rowFrom } from './html/thinning.js';

/** As a share of a line's swing: less than a pixel, and more than solvers differ by. */
const UNSEEN = 2e-3;
/** As a share of its size, for a line that has no swing. */
const ROUNDING = 1e-9;

/** Between its rows, all that is known of `fine` is the values on either side. */
function passesThrough(fine: Line, coarse: Line): boolean {
  const { t, values } = fine;
  const [low, high] = extent([values]) ?? [0, 0];
  const slack = UNSEEN * (high - low) + ROUNDING * Math.max(-low, high);
  return coarse.values.every((value, row) => {
    const after = rowFrom(t, coarse.t[row]);
    if (after === t.length || coarse.t[row] < t[0]) return true;
    const ends = [values[after], values[t[after] === coarse.t[row] ? after : after - 1]];
    if (!Number.isFinite(value)) return ends.some((end) => Object.is(end, value));
    return value >= Math.min(...ends) - slack && value <= Math.max(...ends) + slack;
  });
}

const spacingOf = ({ t }: Line) => (t[t.length - 1] - t[0]) / (t.length - 1);

/** Whether two lines lie on each other for as long as both last. Their rows may differ. */
export const agrees = (a: Line, b: Line) =>
  spacingOf(b) < spacingOf(a) ? passesThrough(b, a) : passesThrough(a, b);
