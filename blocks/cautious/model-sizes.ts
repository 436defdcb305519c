import { Matrix, type AbstractMatrix } from 'ml-matrix';
import { defineStepBlock, linear } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { looking, rateParam } from './model.js';

/** For a reference that has not moved, and shares no state with one that has. */
const IDLE = 1e-3;

/** The covariance of [x; r] under one reference of size 1 that wanders at the model's rate. */
function usualUnder(Am: AbstractMatrix, Bm: AbstractMatrix, rate: number, input: number): Matrix {
  const size = Bm.rows + Bm.columns;
  const whole = Matrix.eye(size, size, -rate).setSubMatrix(Am, 0, 0).setSubMatrix(Bm, 0, Bm.rows);
  const place = Bm.rows + input;
  return linear.lyap(whole, new Matrix(size, size).set(place, place, 2 * rate));
}

/** `gramians`, `variances` and `usuals` have a column for each reference, at a level of 1. */
const STEP = `
  if hasLooked && all(abs(r) <= peaks)
    return
  end
  hasLooked = 1
  n = rows(Bm)
  d = cols(Bm)
  peaks = max(peaks, abs(r))
  # A reference that has hardly moved counts as the largest that the states' sizes leave room for.
  known = any(peaks) ? peaks : 1
  total = variances*known.^2
  for j in 0:d
    level = max(known[j], min(variances[:, j] > 0 ? sqrt(total./variances[:, j]) : inf))
    levels[j] = level > 0 ? level : ${IDLE}*max(peaks)
  end
  covariance = reshape(gramians*levels.^2, n, n)
  usual = reshape(usuals*levels.^2, n + d, n + d)
  own = variances*levels.^2
  weights = own > 0 ? 1 ./ sqrt(own) : 0
  scaled = Bm.*(weights*levels')
  inverse = pinv(scaled).*(levels*weights')
  # References that nearly cancel in the states are hard to tell apart, and need not be.
  metric = triangle(scaled)
  for j in 0:d
    metric[:, j] = metric[:, j]/(levels[j]*norm(scaled[:, j]))
  end`;

export const modelSizes = defineStepBlock({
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
  keeps: { hasLooked: 0, peaks: 'zeros(len(r))' },
  build({ Am, Bm, rate }) {
    const gramians = Array.from({ length: Bm.columns }, (_, j) => {
      const column = Bm.getColumnVector(j);
      return linear.lyap(Am, column.mmul(column.transpose()).div(rate));
    });
    const columns = (of: (gramian: Matrix, j: number) => number[]) =>
      new Matrix(gramians.map(of)).transpose();
    const constants = {
      gramians: columns((gramian) => gramian.to1DArray()),
      variances: columns((gramian) => gramian.diag()),
      usuals: columns((_, j) => usualUnder(Am, Bm, rate, j).to1DArray()),
    };
    return { constants };
  },
  step: STEP,
  example: { params: { Am: -2, Bm: 2, rate: 2 }, inputs: { r: 'sin(t)' } },
});
