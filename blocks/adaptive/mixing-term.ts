import { defineBlock, param } from '../../src/block-api.js';

export const mixingTerm = defineBlock({
  type: 'mixing-term',
  summary: 'The update term of DREM, under which the error of each gain falls on its own.',
  about:
    'It is k D (adj(O) M - D K) / (D^2 + least^2), where O K = M is the regression ' +
    'gram K = cross, scaled so that O has a unit diagonal. So D = det(O) lies between 0 and 1, ' +
    'and the errors fall at the rate k once D is well above `least`.',
  params: {
    k: param.nonNegative({ default: 1, about: 'Weight of the term' }),
    threshold: param.positive({
      default: 0.01,
      about: 'The term is at half strength where D is this to the power of rows(K) - 1',
    }),
    faint: param.positive({
      default: 1e-9,
      about: 'A signal counts for little until the integral of its square is above this',
    }),
  },
  inputs: ['K', 'gram', 'cross'],
  sizes: { gram: '[rows(K); rows(K)]', cross: 'size(K)' },
  let: {
    // With no floor the term would be at full strength from the start, on next to no data.
    scale: 'diag(1 ./ sqrt(max(diag(gram), faint)))',
    O: 'scale*gram*scale',
    D: 'det(O)',
    // A determinant near 1e-16 is rounding noise.
    least: 'max(threshold^(rows(K) - 1), 1e-10)',
    solution: 'scale*(O\\(scale*cross))',
  },
  // adj(O) is D inv(O). Where that inverse is unsafe, the term is under 1e-8 of its strength.
  outputs: { term: 'smooth(D > 1e-4*least ? k*D^2/(D^2 + least^2)*(solution - K) : 0)' },
  face: { math: 'k*(inv(gram)*cross - K)' },
  example: { inputs: { K: '[0; 0]', gram: 't*[2, 1; 1, 2]', cross: 't*[4; 5]' } },
});
