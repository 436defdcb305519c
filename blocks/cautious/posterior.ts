/** Least squares on a stack, with a prior in the form of a few made-up samples. */
import { Matrix, QrDecomposition, type AbstractMatrix } from 'ml-matrix';
import { CORRELATION } from './model.js';

/** A stack of few points fits its own noise, so what it leaves over counts for more. */
const FEW = { inflation: 3, share: 0.002 };
/** No fit is trusted to be better than this share of its values. */
const PRECISION = 1e-6;

/** A sample that is believed to within `spread`, as a share of the reference. */
export interface Belief {
  readonly regressor: readonly number[];
  readonly value?: readonly number[];
  readonly spread: number;
}

/** A row for each point. */
export interface Data {
  readonly regressors: AbstractMatrix;
  readonly values: AbstractMatrix;
}

/** From the mean squares of the values, and of what no fit can explain of them. */
export function noiseOf(size: number, misfit: number, count: number, unknowns: number) {
  const scatter = count > unknowns + 0.5 ? Math.sqrt((misfit * count) / (count - unknowns)) : 0;
  const few = unknowns / count;
  const guess = scatter * (1 + FEW.inflation * few ** 2) + FEW.share * size * few ** 4;
  const noise = count > unknowns + 0.5 ? Math.min(size, guess) : size;
  return { scatter, noise: size > 0 ? noise + PRECISION * size : 1 };
}

/** Of the upper triangle in the first `size` rows and columns. */
function inverseOf(R: AbstractMatrix, size: number): Matrix {
  const inverse = new Matrix(size, size);
  for (let column = 0; column < size; column++) {
    for (let row = column; row >= 0; row--) {
      let sum = Number(row === column);
      for (let k = row + 1; k <= column; k++) sum -= R.get(row, k) * inverse.get(k, column);
      inverse.set(row, column, sum / R.get(row, row));
    }
  }
  return inverse;
}

/** The prediction for mu is `solution` mu, and is unsure by CORRELATION noise |`root` mu|. */
export function posterior({ regressors, values }: Data, beliefs: readonly Belief[], noise: number) {
  const [unknowns, width] = [regressors.columns, regressors.columns + values.columns];
  const all = new Matrix(regressors.rows + beliefs.length, width)
    .setSubMatrix(regressors, 0, 0)
    .setSubMatrix(values, 0, unknowns);
  beliefs.forEach(({ regressor, value = [], spread }, i) => {
    const weight = (CORRELATION * noise) / spread;
    [...regressor, ...value].forEach((entry, j) => all.set(regressors.rows + i, j, weight * entry));
  });
  const R = new QrDecomposition(all).upperTriangularMatrix;
  const inverse = inverseOf(R, unknowns);
  const solution = inverse.mmul(R.subMatrix(0, unknowns - 1, unknowns, width - 1)).transpose();
  return { solution, root: inverse.transpose() };
}
