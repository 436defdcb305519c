import type { AbstractMatrix } from 'ml-matrix';
import { map } from 'rxjs';
import { defineStreamBlock } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { beliefsOf } from './beliefs.js';
import { noiseOf, posterior } from './posterior.js';

/** The sum of the squares of P y, from that of y y'. */
const squaresAlong = (P: AbstractMatrix, squares: AbstractMatrix) =>
  Math.max(0, P.mmul(squares).dot(P));

export const bayesLeastSquares = defineStreamBlock({
  type: 'bayes-least-squares',
  learns: true,
  summary: 'Fits y = T mu to a stack from its first point on, and says how sure the fit is.',
  about: `mu and y are those of \`smooth-filter\`. What the data leave open is filled in by the belief
that the gains \`prior\` are about right. \`noise\` is a cautious, and \`scatter\` a plain estimate of a
sample's error, as a share of the reference. \`root\`' \`root\` is the inverse of the sum of mu mu', with
that belief. While \`changed\` is true the stack counts as empty.`,
  params: { Bm: modelParams.Bm },
  inputs: [
    ...(['regressors', 'values', 'squares', 'count'] as const),
    ...(['levels', 'metric', 'covariance', 'inverse', 'allowed', 'prior', 'changed'] as const),
  ],
  sizes: {
    regressors: '[rows(Bm) + 3*cols(Bm) + 1; rows(Bm) + 3*cols(Bm) + 1]',
    values: '[rows(Bm); cols(regressors)]',
    squares: '[rows(Bm); rows(Bm)]',
    count: '1',
    levels: 'cols(Bm)',
    metric: '[cols(Bm); cols(Bm)]',
    covariance: '[rows(Bm); rows(Bm)]',
    inverse: "size(Bm')",
    allowed: 'cols(Bm)',
    prior: '[rows(Bm) + cols(Bm); cols(Bm)]',
    changed: '1',
  },
  outputs: {
    solution: 'zeros(rows(Bm), rows(regressors))',
    root: 'zeros(size(regressors))',
    noise: 1,
    scatter: 0,
  },
  on: 'change',
  stream(samples, { params: { Bm } }) {
    const [n, d] = [Bm.rows, Bm.columns];
    let inputs = new Array<number>(d).fill(Infinity);
    let hasChanged = false;
    return samples.pipe(
      map(({ regressors, values, squares, count, inverse, prior, changed, ...scales }) => {
        hasChanged ||= changed.isTrue;
        const levels = Array.from(scales.levels.data);
        const P = scales.metric.mmul(inverse);
        const total = changed.isTrue ? 0 : squaresAlong(P, squares);
        const explained = squaresAlong(P, values.mmul(values.transpose()));
        const mean = (sum: number) => Math.max(0, sum) / d / Math.max(1, count.scalar);
        const size = Math.sqrt(mean(total));
        const errors = noiseOf(size, mean(total - explained), count.scalar, regressors.rows);

        const sizeIn = (row: number) => Math.hypot(...regressors.getRow(row));
        inputs = inputs.map((last, j) => {
          const seen = total > 0 && sizeIn(1 + 2 * d + n + j) / Math.sqrt(total);
          return Math.min(seen || last, scales.allowed.data[j]);
        });
        // A state that the model leaves at rest can only be judged by its own size.
        const states = scales.covariance
          .diag()
          .map((variance, i) => Math.sqrt(Math.max(0, variance)) || sizeIn(1 + 2 * d + i) || 1);
        const standing = hasChanged ? 'changed' : prior.norm() > 0 ? 'working' : 'unknown';
        const beliefs = beliefsOf(Bm, prior, standing, { states, levels, inputs, size });
        const data = {
          regressors: regressors.transpose().mul(Number(total > 0)),
          values: values.transpose().mul(Number(total > 0)),
        };
        return { ...posterior(data, beliefs, errors.noise), ...errors };
      }),
    );
  },
  example: {
    params: { Bm: 1 },
    inputs: {
      regressors: 'eye(5)',
      values: '[0, 0, 0, 3, 2]',
      squares: '13.01',
      count: '100',
      levels: '1',
      metric: '1',
      covariance: '0.5',
      inverse: '1',
      allowed: '1000',
      prior: '[0; 0]',
      changed: '0',
    },
  },
});
