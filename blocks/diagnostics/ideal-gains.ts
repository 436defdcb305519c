import { defineBlock, param } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';

export const idealGains = defineBlock({
  type: 'ideal-gains',
  summary: 'The gains K = [Kx; Kr] that best match a plant to the model, and what stays unmatched.',
  about:
    '`residual` is relative to the norm of [Am Bm]. A may vary in time. So may B, if `margin` is ' +
    'positive: the gains are then exact while the singular values of B are above margin*sqrt(d), ' +
    'and stay finite where B loses rank.',
  params: {
    ...modelParams,
    margin: param.nonNegative({ default: 0, about: 'How near to losing rank B is trusted' }),
  },
  inputs: ['A', 'B'],
  sizes: { Am: '[rows(Bm); rows(Bm)]', A: 'size(Am)', B: 'size(Bm)' },
  build: ({ margin }) => ({
    let: {
      wanted: '[Am - A, Bm]',
      ...(margin === 0
        ? { inverse: 'pinv(B)' }
        : {
            unit: 'margin^2*eye(cols(B))',
            // Within a factor of d of the least eigenvalue of B'B, in units of margin^2.
            least: "1/sum(diag(unit*inv(B'*B + 1e-3*unit)))",
            inverse: "(B'*B + max(0, 1 - least)*unit)\\B'",
          }),
    },
  }),
  outputs: { K: "(inverse*wanted)'", residual: "norm(B*K' - wanted)/norm([Am, Bm])" },
  face: { math: ["A + B*Kx' = Am", "B*Kr' = Bm"] },
  example: { params: { Am: -2, Bm: 2 }, inputs: { A: '-1', B: '0.5' } },
});
