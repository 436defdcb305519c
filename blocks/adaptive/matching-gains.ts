import { defineStepBlock, linear, param, rounded, type Signal } from '../../src/block-api.js';
import { modelParams } from './reference-model.js';

/** A singular value of Bhat below this share of the whole estimate is rounding noise. */
const NEGLIGIBLE = 1e-9;

export const matchingGains = defineStepBlock({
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
  step: `
    if solved
      # The gains that come closest to A + B Kx' = Am and B Kr' = Bm.
      B = estimate[:, rows(Am):]
      wanted = [Am - estimate[:, 0:rows(Am)], Bm]
      K = (pinv(B)*wanted)'
      scale = norm([Am, Bm])
      residual = norm(B*K' - wanted)/(scale > 0 ? scale : 1)
    end`,
  review({ params: { tolerance }, warn }) {
    let last: { estimate: Signal; residual: number } | undefined;
    return {
      see({ solved, estimate }, { residual }) {
        if (solved.isTrue) last = { estimate, residual: residual.scalar };
      },
      end() {
        if (!last) return;
        const { estimate, residual } = last;
        const B = estimate.subMatrix(0, estimate.rows - 1, estimate.rows, estimate.columns - 1);
        const least = NEGLIGIBLE * estimate.norm();
        const rank = linear.singularValues(B).filter((value) => value > least).length;
        const verdict = `(matching residual ${rounded(residual, 3)}), so convergence is not promised`;
        if (rank < B.columns)
          warn(
            `Bhat has rank ${rank} of ${B.columns}, ` +
              `and some input has no effect of its own ${verdict}`,
          );
        else if (residual > tolerance)
          warn(`no gains make the identified plant match the reference model ${verdict}`);
      },
    };
  },
  face: { math: ["Ahat + Bhat*Kx' = Am", "Bhat*Kr' = Bm"] },
  example: { params: { Am: -2, Bm: 2 }, inputs: { estimate: '[-1, 0.5]' } },
});
