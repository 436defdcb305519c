import { defineBlock, param } from '../../src/block-api.js';

export const gain = defineBlock({
  type: 'gain',
  summary: 'Multiplies by a scalar, or from the left by a matrix.',
  params: { k: param.matrix({ about: 'The factor' }) },
  inputs: ['u'],
  sizes: { u: 'len(k) == 1 ? size(u) : [cols(k); cols(u)]' },
  outputs: { y: 'k*u' },
  face: { shape: 'triangle', math: 'k' },
  example: {
    params: {
      k: [
        [1, 2],
        [3, 4],
      ],
    },
    inputs: { u: '[1; t]' },
  },
});
