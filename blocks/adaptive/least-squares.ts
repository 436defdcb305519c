import { defineStepBlock } from '../../src/block-api.js';

export const leastSquares = defineStepBlock({
  type: 'least-squares',
  learns: true,
  summary: 'Solves values = solution * regressors once the stack has full rank.',
  about: 'While `full` is 0, so is `solved`, and the last solution stays.',
  inputs: ['regressors', 'values', 'full'],
  sizes: { values: '[rows(values); cols(regressors)]', full: '1' },
  outputs: { solution: 'zeros(rows(values), rows(regressors))', solved: 0 },
  on: 'change',
  step: `
    solved = full != 0
    if solved
      solution = (regressors'\\values')'
    end`,
  face: { math: 'T = G*pinv(M)' },
  gauge: {
    reads: ['solved'],
    show: ({ solved }) => ({ text: solved.isTrue ? 'solved' : 'waits for rank' }),
  },
  example: { inputs: { regressors: '[1, 1, 1; 0, 1, 2]', values: '[2, 5, 8]', full: 't >= 1' } },
});
