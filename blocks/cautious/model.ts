/** What the blocks of the automatic controller share. */
import type { AbstractMatrix } from 'ml-matrix';
import { param } from '../../src/block-api.js';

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

/** The largest that a vector in the units of the reference has lately been. */
export class Peak {
  private vector?: AbstractMatrix;
  private readonly retention: number;

  /** It fades with this time constant, in units of 1/rate. */
  constructor(lifetime: number) {
    this.retention = Math.exp(-LOOK / lifetime);
  }

  /** As a share of the reference. The vector itself is kept, as the `metric` may change. */
  see(metric: AbstractMatrix, ...vectors: AbstractMatrix[]): number {
    const all = this.vector ? [this.vector.mul(this.retention), ...vectors] : vectors;
    const sizes = all.map((vector) => metric.mmul(vector).norm());
    const top = Math.max(...sizes);
    this.vector = all[sizes.indexOf(top)]?.clone();
    return top;
  }
}
