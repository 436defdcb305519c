/** What the blocks of the automatic controller share. */
import { param, type Signal } from '../../src/block-api.js';

export const rateParam = param.positive({
  default: 1,
  about: "The reference model's own rate, abs(det(Am))^(1/n)",
});

/** Looks come this far apart, in units of 1/rate. */
export const LOOK = 0.05;
export const looking = { period: `${LOOK}/rate`, offset: `${LOOK}/rate` };

/** Filtered errors are alike for a few looks, so a fit is less sure than it seems by this. */
export const CORRELATION = 1.5;

export const firstGains = param.matrix({
  default: 0,
  about: 'Gains [Kx; Kr] that are known to work, or 0 for none',
});

/** The norm of a vector in the units of the reference, with each element in its own `level`. */
export const shareOf = (vector: ArrayLike<number>, levels: Signal) =>
  Math.hypot(...levels.data.map((level, j) => vector[j] / level));

/** The recent peak of each element of a signal. */
export class Peaks {
  values: number[] = [];
  private readonly retention: number;

  /** A peak fades with this time constant, in units of 1/rate. */
  constructor(lifetime: number) {
    this.retention = Math.exp(-LOOK / lifetime);
  }

  see(...signals: Signal[]): number[] {
    return (this.values = Array.from(signals[0].data, (_, j) =>
      Math.max(
        this.retention * (this.values[j] ?? 0),
        ...signals.map(({ data }) => Math.abs(data[j])),
      ),
    ));
  }
}
