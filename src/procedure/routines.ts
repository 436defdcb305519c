/** The decompositions that a procedure can call. Here ml-matrix does them. */
import { Matrix, QrDecomposition, type AbstractMatrix } from 'ml-matrix';
import { requireFinite } from '../linear-algebra/checks.js';
import { pinv, singularValues, solve } from '../linear-algebra/index.js';

/** `sizes` are the rows and columns of the first matrix, and then the columns of any second. */
interface Routine {
  shapeFor(sizes: readonly number[]): [rows: number, cols: number];
  run(...given: AbstractMatrix[]): ArrayLike<number>;
}

function triangle(A: AbstractMatrix): Matrix {
  requireFinite(A);
  return new QrDecomposition(A).upperTriangularMatrix;
}

export const ROUTINES = {
  svd: { shapeFor: ([rows, cols]) => [Math.min(rows, cols), 1], run: singularValues },
  pinv: { shapeFor: ([rows, cols]) => [cols, rows], run: (A) => pinv(A).to1DArray() },
  /** The R of A = Q R. A is not wide. */
  triangle: { shapeFor: ([, cols]) => [cols, cols], run: (A) => triangle(A).to1DArray() },
  /** Exact, or by least squares. A is not wide, and fails unless it has full rank. */
  solve: { shapeFor: ([, cols, more]) => [cols, more], run: (A, B) => solve(A, B).to1DArray() },
} satisfies Record<string, Routine>;

export type RoutineName = keyof typeof ROUTINES;
