import { defineStepBlock } from '../../src/block-api.js';
import { rankOf } from '../adaptive/stack-policies.js';

export const conditioning = defineStepBlock({
  type: 'conditioning',
  summary: 'How well the points of a memory stack span their space.',
  about:
    '`regressors` has a column for each point. `smallest` and `largest` are its singular values, ' +
    'and `condition` is largest/smallest: about how much least squares magnifies a relative ' +
    'error in the data. It is infinite until the rank is full.',
  inputs: ['regressors'],
  outputs: { smallest: 0, largest: 0, condition: 'inf', rank: 0 },
  on: 'change',
  step: `
    spread = svd(regressors)
    largest = spread[0]
    rank = ${rankOf('spread')}
    smallest = rank == rows(regressors) ? min(spread) : 0
    condition = smallest > 0 ? largest/smallest : inf`,
  example: { inputs: { regressors: '[1, 1; 0, 1 + floor(t)]' } },
});
