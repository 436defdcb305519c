/** What the blocks of the automatic controller share. */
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

/**
 * Lines that keep in `peak` the largest that some vectors in the units of the reference have lately
 * been. The vector itself is kept, as the `metric` may change. It fades in `lifetime`/rate.
 */
export const peakOf = (peak: string, vectors: readonly string[], lifetime: number) =>
  [
    `${peak} = ${Math.exp(-LOOK / lifetime)}*${peak}`,
    ...vectors.map(
      (vector) => `${peak} = norm(metric*(${vector})) > norm(metric*${peak}) ? ${vector} : ${peak}`,
    ),
  ].join('\n');

/** Lines that give `root` the transposed inverse of the first rows and columns of a triangle R. */
export const rootOf = (root: string, size: string) => `
  ${root} = zeros(${size}, ${size})
  for i in 0:${size}
    row = -R[0:${size}, i]'*${root}
    row[i] = row[i] + 1
    ${root}[i, :] = row/R[i, i]
  end`;
