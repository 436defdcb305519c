/** What the data say about the unknowns at the minimum of a sum of squares. */
import { components } from '../language/order.js';
import { modesOf, norm } from './columns.js';
import type { Local } from './trust-region.js';

export interface Uncertainty {
  /** NaN on a bound, and infinite for an unknown that the data leave open. */
  readonly errors: Float64Array;
  readonly correlations: number[][];
  /** Groups in which a change of one can be made up for by the others. One alone has no effect. */
  readonly open: number[][];
  readonly onBound: number[];
}

/** An unknown has a part in a mode if its share of that is above this. */
const PART = 1e-3;

/** `variance` is that of a residual. */
export function uncertaintyOf(local: Local, variance: number): Uncertainty {
  const { values, low, high, negligible } = local;
  const all = [...values.keys()];
  const scales = local.columns.map(norm);
  const onBound = all.filter((j) => values[j] <= low[j] || values[j] >= high[j]);
  const chosen = all.filter((j) => !onBound.includes(j) && scales[j] > 0);
  const modes = modesOf(local, chosen, scales);
  const isSound = (size: number) => size > negligible * modes[0].size;
  const sumOver = (isOfSound: boolean, a: number, b: number) =>
    modes
      .filter(({ size }) => isSound(size) === isOfSound)
      .reduce((sum, { size, direction }) => {
        const product = direction[chosen.indexOf(a)] * direction[chosen.indexOf(b)];
        return sum + (isOfSound ? product / size ** 2 : product);
      }, 0);
  const loose = chosen.filter((j) => sumOver(false, j, j) > PART ** 2);
  const tied = components(loose, (a) =>
    loose.filter((b) => Math.abs(sumOver(false, a, b)) > PART ** 2),
  );
  const idle = all.filter((j) => scales[j] === 0);
  const isKnown = (j: number) => chosen.includes(j) && !loose.includes(j);
  const spread = all.map((j) => (isKnown(j) ? Math.sqrt(sumOver(true, j, j)) : NaN));
  return {
    errors: Float64Array.from(all, (j) => {
      if (isKnown(j)) return (Math.sqrt(variance) * spread[j]) / scales[j];
      return onBound.includes(j) ? NaN : Infinity;
    }),
    correlations: all.map((a) =>
      all.map((b) => (a === b && isKnown(a) ? 1 : sumOver(true, a, b) / (spread[a] * spread[b]))),
    ),
    open: [...tied.map((group) => group.sort((a, b) => a - b)), ...idle.map((j) => [j])],
    onBound,
  };
}
