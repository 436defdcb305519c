import { Matrix, QrDecomposition, type AbstractMatrix } from 'ml-matrix';
import { concatMap, EMPTY, of } from 'rxjs';
import { defineStreamBlock, linear } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { looking, rateParam } from './model.js';

/** For a reference that has not moved, and shares no state with one that has. */
const IDLE = 1e-3;

/** The covariance of the model's state under references of these levels. */
const covarianceOf = (gramians: readonly Matrix[], levels: readonly number[]) =>
  gramians.map((W, j) => Matrix.mul(W, levels[j] ** 2)).reduce((sum, W) => sum.add(W));

/** A reference that has hardly moved counts as the largest that the states' sizes leave room for. */
function levelsOf(gramians: readonly Matrix[], peaks: readonly number[]): number[] {
  const top = Math.max(...peaks);
  const known = top > 0 ? peaks : peaks.map(() => 1);
  const variances = covarianceOf(gramians, known).diag();
  return gramians.map((W, j) => {
    const room = W.diag().map((own, i) => (own > 0 ? Math.sqrt(variances[i] / own) : Infinity));
    return Math.max(known[j], Math.min(...room)) || IDLE * top;
  });
}

/** The covariance of [x; r] under one reference of size 1 that wanders at the model's rate. */
function usualUnder(Am: AbstractMatrix, Bm: AbstractMatrix, rate: number, input: number): Matrix {
  const size = Bm.rows + Bm.columns;
  const whole = Matrix.eye(size, size, -rate).setSubMatrix(Am, 0, 0).setSubMatrix(Bm, 0, Bm.rows);
  const place = Bm.rows + input;
  return linear.lyap(whole, new Matrix(size, size).set(place, place, 2 * rate));
}

function sizesUnder(Bm: AbstractMatrix, gramians: readonly Matrix[], peaks: readonly number[]) {
  const levels = levelsOf(gramians, peaks);
  const covariance = covarianceOf(gramians, levels);
  const sizes = covariance.diag().map((variance) => Math.sqrt(Math.max(variance, 0)));
  const weights = sizes.map((size) => (size > 0 ? 1 / size : 0));
  const scaled = new Matrix(Bm.to2DArray()).mulColumnVector(weights).mulRowVector(levels);
  const inverse = linear.pinv(scaled).mulRowVector(weights).mulColumnVector(levels);
  // References that nearly cancel in the states are hard to tell apart, and need not be.
  const lengths = levels.map((level, j) => level * scaled.getColumnVector(j).norm());
  const square = new Matrix(Math.max(Bm.rows, Bm.columns), Bm.columns).setSubMatrix(scaled, 0, 0);
  const metric = new QrDecomposition(square).upperTriangularMatrix.divRowVector(lengths);
  return { levels, covariance, inverse, metric };
}

export const modelSizes = defineStreamBlock({
  type: 'model-sizes',
  learns: true,
  summary:
    'How large the reference is, and how large the reference model expects each state to be.',
  about:
    "`levels` are the peaks of r so far. `covariance` is `lyap(Am, Bm Bm')`/rate, with each " +
    'column of Bm times its level. `inverse` is a left inverse of Bm, with each state weighted by ' +
    "its expected size. `usual` is the covariance of [x; r] if r wanders at the model's rate. " +
    'The norm of `metric` v is the size of v as a share of the reference.',
  params: { ...modelParams, rate: rateParam },
  inputs: ['r'],
  sizes: { Am: '[rows(Bm); rows(Bm)]', r: 'cols(Bm)' },
  requires: {
    'eigmax(Am) < 0': 'the reference model must be stable, but Am has a pole that is not',
    "all(diag(Bm'*Bm))": 'each column of Bm must move the reference model',
  },
  outputs: {
    levels: 'ones(cols(Bm))',
    covariance: 'zeros(size(Am))',
    usual: 'zeros(rows(Bm) + cols(Bm), rows(Bm) + cols(Bm))',
    metric: 'eye(cols(Bm))',
    inverse: 'zeros(cols(Bm), rows(Bm))',
  },
  on: { period: looking.period },
  stream(samples, { params: { Am, Bm, rate } }) {
    const gramians = Array.from({ length: Bm.columns }, (_, j) => {
      const column = Bm.getColumnVector(j);
      return linear.lyap(Am, column.mmul(column.transpose()).div(rate));
    });
    const usuals = gramians.map((_, j) => usualUnder(Am, Bm, rate, j));
    let peaks: number[] | undefined;
    return samples.pipe(
      concatMap(({ r }) => {
        if (peaks?.every((peak, j) => Math.abs(r.data[j]) <= peak)) return EMPTY;
        peaks = Array.from(r.data, (value, j) => Math.max(Math.abs(value), peaks?.[j] ?? 0));
        const sizes = sizesUnder(Bm, gramians, peaks);
        return of({ ...sizes, usual: covarianceOf(usuals, sizes.levels) });
      }),
    );
  },
  example: { params: { Am: -2, Bm: 2, rate: 2 }, inputs: { r: 'sin(t)' } },
});
