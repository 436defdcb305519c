import type { AbstractMatrix } from 'ml-matrix';
import { map } from 'rxjs';
import { defineStreamBlock, linear } from '../../src/block-api.js';

const fit = (regressors: AbstractMatrix, values: AbstractMatrix) =>
  linear.solve(regressors.transpose(), values.transpose()).transpose();

export const leastSquares = defineStreamBlock({
  type: 'least-squares',
  learns: true,
  summary: 'Solves values = solution * regressors once the stack has full rank.',
  about: 'While `full` is 0, so is `solved`, and the last solution stays.',
  inputs: ['regressors', 'values', 'full'],
  sizes: { values: '[rows(values); cols(regressors)]', full: '1' },
  outputs: { solution: 'zeros(rows(values), rows(regressors))', solved: 0 },
  on: 'change',
  stream: (samples) =>
    samples.pipe(
      map(({ regressors, values, full }) =>
        full.isTrue ? { solution: fit(regressors, values), solved: 1 } : { solved: 0 },
      ),
    ),
  example: { inputs: { regressors: '[1, 1, 1; 0, 1, 2]', values: '[2, 5, 8]', full: 't >= 1' } },
});
