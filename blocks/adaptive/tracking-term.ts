import { defineBlock, param } from '../../src/block-api.js';

/** The Lyapunov equation of the reference model, which several blocks solve. */
export const lyapunovForm = {
  params: {
    Am: param.matrix({ about: "The reference model's state matrix" }),
    Q: param.matrix({ about: "The weight in Am' P + P Am + Q = 0" }),
  },
  sizes: { Am: '[rows(Am); rows(Am)]', Q: 'size(Am)' },
  requires: {
    'eigmax(Am) < 0': 'Am must be stable, with every eigenvalue in the left half-plane',
    "norm(Q - Q') <= 1e-12*norm(Q) && eigmin(Q) > 0": 'Q must be symmetric and positive definite',
  },
  let: { P: "lyap(Am', Q)" },
};

export const trackingTerm = defineBlock({
  type: 'tracking-term',
  summary: "The update term -w e' P B of classical MRAC, which drives the tracking error down.",
  ...lyapunovForm,
  inputs: ['w', 'e', 'B'],
  sizes: { ...lyapunovForm.sizes, w: 'len(w)', e: 'rows(Am)', B: '[rows(Am); cols(B)]' },
  outputs: { term: "-w*(e'*P*B)" },
  face: { math: "-w*e'*P*B" },
  example: { params: { Am: -2, Q: 4 }, inputs: { w: '[t; 1]', e: '0.1', B: '0.5' } },
});
