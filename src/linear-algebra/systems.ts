/** Operations on the matrices of a linear system dx/dt = A x + B u. */
import { Matrix, type AbstractMatrix } from 'ml-matrix';
import { finiteMatrix, LinearAlgebraError, requireSystem, shapeOf } from './checks.js';
import { eigenvalues } from './eigenvalues.js';
import { fromBlocks, tabulate } from './entries.js';
import { expm } from './expm.js';
import { place, polesIn } from './placement.js';

/** Rounds in which the scales of the states and of the inputs settle on each other. */
const SCALING_ROUNDS = 4;

/** [B, A B, ..., A^(n-1) B]. */
export function controllability(A: AbstractMatrix, B: AbstractMatrix): Matrix {
  requireSystem(A, B);
  const parts = [B];
  while (parts.length < A.rows) parts.push(A.mmul(parts[parts.length - 1]));
  return finiteMatrix(fromBlocks([parts]));
}

/** [C; C A; ...; C A^(n-1)]. */
export function observability(A: AbstractMatrix, C: AbstractMatrix): Matrix {
  if (C.columns !== A.columns)
    throw new LinearAlgebraError(`C must have the ${A.columns} columns of A, but is ${shapeOf(C)}`);
  return controllability(A.transpose(), C.transpose()).transpose();
}

/** [Ad, Bd] of x(k + 1) = Ad x(k) + Bd u(k), for an input that is held over each period. */
export function discretised(A: AbstractMatrix, B: AbstractMatrix, period: number): Matrix {
  requireSystem(A, B);
  if (!(period > 0 && period < Infinity))
    throw new LinearAlgebraError('the period must be one positive number');
  const size = A.rows + B.columns;
  const whole = new Matrix(size, size).setSubMatrix(A, 0, 0).setSubMatrix(B, 0, A.rows);
  return expm(whole.mul(period)).subMatrix(0, A.rows - 1, 0, size - 1);
}

/** Units in which the inputs move all states about equally far, at this rate. */
function unitsOf(A: AbstractMatrix, B: AbstractMatrix, rate: number) {
  const reach = controllability(Matrix.div(A, rate), B).to2DArray();
  let inputs = new Array<number>(B.columns).fill(1);
  let states: number[] = [];
  for (let round = 0; round < SCALING_ROUNDS; round++) {
    states = reach.map(
      (row) => Math.hypot(...row.map((entry, k) => entry * inputs[k % B.columns])) / rate || 1,
    );
    inputs = inputs.map(
      (_, j) => rate / (Math.hypot(...B.getColumn(j).map((entry, i) => entry / states[i])) || rate),
    );
  }
  return { states, inputs };
}

/** As `place`, but in units of its own, so that those of the plant do not matter. */
export function placed(A: AbstractMatrix, B: AbstractMatrix, poles: AbstractMatrix): Matrix {
  requireSystem(A, B);
  const all = [...polesIn(poles, A.rows), ...eigenvalues(A)];
  const rate = Math.max(...all.map(({ re, im }) => Math.hypot(re, im)));
  const { states, inputs } = unitsOf(A, B, rate || 1);
  const ownA = tabulate(A.rows, A.rows, (i, j) => (A.get(i, j) * states[j]) / states[i]);
  const ownB = tabulate(B.rows, B.columns, (i, j) => (B.get(i, j) * inputs[j]) / states[i]);
  return finiteMatrix(place(ownA, ownB, poles).mulColumnVector(inputs).divRowVector(states));
}
