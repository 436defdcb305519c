import { Matrix, type AbstractMatrix } from 'ml-matrix';
import { defer, filter, map, tap } from 'rxjs';
import { defineStreamBlock, linear, param, rounded } from '../../src/block-api.js';
import { modelParams } from './reference-model.js';

/** The gains that come closest to A + B Kx' = Am and B Kr' = Bm, for the estimate [A B]. */
function match(estimate: AbstractMatrix, Am: AbstractMatrix, Bm: AbstractMatrix) {
  const n = Am.rows;
  const B = estimate.subMatrix(0, n - 1, n, estimate.columns - 1);
  const wanted = new Matrix(n, estimate.columns);
  wanted
    .setSubMatrix(Matrix.sub(Am, estimate.subMatrix(0, n - 1, 0, n - 1)), 0, 0)
    .setSubMatrix(Bm, 0, n);
  const gains = linear.pinv(B).mmul(wanted);
  const residual = B.mmul(gains).sub(wanted).norm() / (Math.hypot(Am.norm(), Bm.norm()) || 1);
  return { K: gains.transpose(), residual, B };
}

/** A singular value of Bhat below this share of the whole estimate is rounding noise. */
const NEGLIGIBLE = 1e-9;

export const matchingGains = defineStreamBlock({
  type: 'matching-gains',
  learns: true,
  summary: 'The gains K = [Kx; Kr] that match an estimate [Ahat Bhat] to the reference model.',
  about:
    '`residual` is the norm of what no gains can match, relative to that of [Am Bm]. If at the ' +
    'end it is over `tolerance`, or Bhat has lost rank, the block warns that the theory does ' +
    'not apply.',
  params: {
    ...modelParams,
    tolerance: param.nonNegative({ default: 1e-3, about: 'The largest residual that passes' }),
  },
  inputs: ['estimate'],
  optionalInputs: { solved: 1 },
  sizes: { Am: '[rows(Bm); rows(Bm)]', estimate: '[rows(Bm); rows(Bm) + cols(Bm)]', solved: '1' },
  outputs: { K: 'zeros(rows(Bm) + cols(Bm), cols(Bm))', residual: 0 },
  on: 'change',
  stream: (samples, { params: { Am, Bm, tolerance }, warn }) =>
    defer(() => {
      let last: (ReturnType<typeof match> & { size: number }) | undefined;
      const review = () => {
        if (!last) return;
        const { B, residual, size } = last;
        const rank = linear.singularValues(B).filter((value) => value > NEGLIGIBLE * size).length;
        const verdict =
          `(matching residual ${rounded(residual, 3)}), ` + 'so convergence is not promised';
        if (rank < B.columns)
          warn(
            `Bhat has rank ${rank} of ${B.columns}, ` +
              `and some input has no effect of its own ${verdict}`,
          );
        else if (residual > tolerance)
          warn(`no gains make the identified plant match the reference model ${verdict}`);
      };
      return samples.pipe(
        filter(({ solved }) => solved.isTrue),
        map(({ estimate }) => (last = { ...match(estimate, Am, Bm), size: estimate.norm() })),
        map(({ K, residual }) => ({ K, residual })),
        tap({ complete: review }),
      );
    }),
  example: { params: { Am: -2, Bm: 2 }, inputs: { estimate: '[-1, 0.5]' } },
});
