import { defineBlock, param } from '../../src/block-api.js';
import { graphOf } from '../curves.js';

export const radialBasis = defineBlock({
  type: 'radial-basis',
  summary: 'Features for learning a nonlinearity: a bias of 1, then a Gaussian for each centre.',
  params: {
    centres: param.matrix({ about: 'A column for each centre' }),
    width: param.positive({ default: 1, about: 'Standard deviation of each Gaussian' }),
  },
  inputs: ['u'],
  sizes: { u: 'rows(centres)' },
  let: { offsets: '(u*ones(1, cols(centres)) - centres)/width' },
  outputs: { y: "[1; exp(-(offsets.^2)'*ones(len(u))/2)]" },
  face: graphOf((x) => Math.exp(-30 * (x - 0.5) ** 2)),
  example: { params: { centres: [[-1, 0, 1]] }, inputs: { u: 'sin(t)' } },
});
