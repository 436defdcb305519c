import { defineBlock, param } from '../../src/block-api.js';
import { modelParams } from './reference-model.js';

export const gainRegression = defineBlock({
  type: 'gain-regression',
  summary: "With B known, turns a regression on the plant into y = K' w for the ideal gains K.",
  about:
    'Give `identifier-filter`, `identifier-window` or `identifier-difference` the input [r; u] ' +
    'in place of u, and wire its mu = [x; r; u] and g here.',
  params: { ...modelParams, B: param.matrix({ about: "The plant's input matrix" }) },
  inputs: ['mu', 'g'],
  sizes: {
    Am: '[rows(Bm); rows(Bm)]',
    B: 'size(Bm)',
    mu: 'rows(B) + 2*cols(B)',
    g: 'rows(B)',
  },
  requires: { 'rank(B) == cols(B)': 'B must have full column rank' },
  let: { split: 'rows(B) + cols(B)', u: 'mu[split:]' },
  outputs: { w: 'mu[0:split]', y: 'u - pinv(B)*(g - [Am, Bm]*w)' },
  face: { math: "y = K'*w" },
  example: { params: { Am: -2, Bm: 2, B: 0.5 }, inputs: { mu: '[t; 1; 2*t + 2]', g: '1' } },
});
