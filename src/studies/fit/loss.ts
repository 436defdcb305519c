/** How much a residual counts. The robust losses are squares near zero, and grow slower beyond. */
import type { FitOptions } from './options.js';

export interface Loss {
  /** In standard deviations, the reach that keeps 95% of the efficiency on Gaussian noise. */
  readonly reach: number;
  /** All of `z`, a residual over the reach: the loss, its slope over 2z, and half its curvature. */
  cost(z: number): number;
  weight(z: number): number;
  bend(z: number): number;
}

export const ROBUST_LOSSES: Partial<Record<NonNullable<FitOptions['loss']>, Loss>> = {
  huber: {
    reach: 1.345,
    cost: (z) => (Math.abs(z) <= 1 ? z * z : 2 * Math.abs(z) - 1),
    weight: (z) => Math.min(1, 1 / Math.abs(z)),
    bend: (z) => Number(Math.abs(z) <= 1),
  },
  cauchy: {
    reach: 2.385,
    cost: (z) => Math.log1p(z * z),
    weight: (z) => 1 / (1 + z * z),
    bend: (z) => (1 - z * z) / (1 + z * z) ** 2,
  },
};

/** The standard deviation that the median size of these residuals stands for. */
export function spreadOf(residuals: readonly Float64Array[]): number {
  const sizes = Float64Array.from(residuals.flatMap((each) => Array.from(each, Math.abs))).sort();
  return 1.4826 * (sizes[sizes.length >> 1] ?? 0);
}

/** A loss with its reach for each series, in the units of the weighted residuals. */
export interface Robustness {
  readonly loss: keyof typeof ROBUST_LOSSES;
  readonly reaches: readonly number[];
}
