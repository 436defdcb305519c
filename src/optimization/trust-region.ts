/** The step of a bounded least-squares search, within a radius (after Moré, 1978). */
import { dot } from '../linear-algebra/entries.js';
import { modesOf, norm, type Mode, type Triangle } from './columns.js';

export interface Bounds {
  readonly low: Float64Array;
  readonly high: Float64Array;
}

/** The linear model at a point. */
export interface Local extends Triangle, Bounds {
  readonly values: Float64Array;
  /** A mode below this share of the largest is the error of the columns. */
  readonly negligible: number;
}

export interface Step {
  readonly values: Float64Array;
  /** In the scales. */
  readonly length: number;
  /** By how much the model says that the sum of squares falls. */
  readonly gain: number;
}

/** Those that have an effect, and that the slope does not press against a bound. */
export function movableIn({ columns, residuals, values, low, high }: Local): number[] {
  return [...values.keys()].filter((j) => {
    const slope = dot(columns[j], residuals);
    const isHeld = (values[j] <= low[j] && slope >= 0) || (values[j] >= high[j] && slope <= 0);
    return !isHeld && norm(columns[j]) > 0;
  });
}

/** What the best step of the model would gain, were there no radius and no further bound. */
export function gainLeftIn(local: Local): number {
  const modes = modesOf(local, movableIn(local), local.columns.map(norm));
  const sound = modes.filter(({ size }) => size > local.negligible * modes[0].size);
  return sound.reduce((sum, { residual }) => sum + residual ** 2, 0);
}

/** How far to go along each mode. The damping is found by Newton's method on 1/length. */
function amountsWithin(modes: readonly Mode[], radius: number): number[] {
  const amountsAt = (damping: number) =>
    modes.map(({ size, residual }) => -residual / (size + damping / size));
  let [damping, amounts] = [0, amountsAt(0)];
  for (let i = 0, length; i < 100 && (length = norm(amounts)) > 1.01 * radius; i++) {
    const rate = amounts.reduce(
      (sum, amount, k) => sum + (amount / length) ** 2 / (modes[k].size ** 2 + damping),
      0,
    );
    amounts = amountsAt((damping += (length / radius - 1) / rate));
  }
  return amounts;
}

function stepTo(local: Local, scales: Float64Array, values: Float64Array): Step {
  const change = values.map((value, j) => value - local.values[j]);
  const effect = local.residuals.map((_, i) =>
    change.reduce((sum, each, j) => sum + each * local.columns[j][i], 0),
  );
  const gain = -2 * dot(effect, local.residuals) - dot(effect, effect);
  return { values, gain, length: norm(change.map((each, j) => each * scales[j])) };
}

export function stepWithin(local: Local, scales: Float64Array, radius: number): Step {
  const { values, low, high } = local;
  for (let chosen = movableIn(local); ;) {
    const count = modesOf(local, chosen, local.columns.map(norm)).filter(
      ({ size }, _, [largest]) => size > local.negligible * largest.size,
    ).length;
    const modes = modesOf(local, chosen, scales)
      .slice(0, count)
      .filter(({ size }) => size > 1e-100);
    const amounts = amountsWithin(modes, radius);
    const change = new Float64Array(values.length);
    chosen.forEach((j, i) => {
      change[j] =
        dot(
          amounts,
          modes.map(({ direction }) => direction[i]),
        ) / scales[j];
    });
    const roomOf = (j: number) => ((change[j] > 0 ? high[j] : low[j]) - values[j]) / change[j];
    const free = chosen.filter((j) => change[j] === 0 || roomOf(j) > 0);
    if (free.length > 0 && free.length < chosen.length) {
      chosen = free;
      continue;
    }
    // Past a bound, it is either cut off there or slides along it.
    const share = Math.min(1, ...free.filter((j) => change[j] !== 0).map(roomOf));
    const [cut, slid] = [share, 1].map((part) => {
      const moved = values.map((value, j) => {
        const bound = change[j] > 0 ? high[j] : low[j];
        return change[j] !== 0 && roomOf(j) <= part ? bound : value + part * change[j];
      });
      return stepTo(local, scales, moved);
    });
    return slid.gain > cut.gain ? slid : cut;
  }
}
