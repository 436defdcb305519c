import { defineBlock, param } from '../../src/block-api.js';

export const predictionTerm = defineBlock({
  type: 'prediction-term',
  summary: "The update term that moves the gains down the gradient of the error in y = K' w.",
  params: { k: param.nonNegative({ default: 1, about: 'Weight of the term' }) },
  inputs: ['K', 'w', 'y'],
  sizes: { w: 'rows(K)', y: 'cols(K)' },
  outputs: { term: "-k*w*(K'*w - y)'" },
  face: { math: "-k*w*(K'*w - y)'" },
  example: { inputs: { K: '[0; 0]', w: '[1; sin(t)]', y: '2 + 3*sin(t)' } },
});
