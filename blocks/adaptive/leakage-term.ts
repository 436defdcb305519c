import { defineBlock, param } from '../../src/block-api.js';

export const leakageTerm = defineBlock({
  type: 'leakage-term',
  summary: 'The update term that pulls the gains towards zero, so that they cannot drift.',
  about: 'With `e` unwired this is sigma-modification, and with it e-modification.',
  params: { sigma: param.nonNegative({ default: 0.1, about: 'Weight of the term' }) },
  inputs: ['K'],
  optionalInputs: { e: 1 },
  outputs: { term: '-sigma*norm(e)*K' },
  face: { math: '-sigma*norm(e)*K' },
  example: { inputs: { K: '[1; t]', e: 'exp(-t)' } },
});
