import type { AbstractMatrix, Matrix } from 'ml-matrix';
import { largestEntry } from './entries.js';

/** The message is a lower-case cause, for the caller to prefix with the place. */
export class LinearAlgebraError extends Error {
  override name = 'LinearAlgebraError';
}

/** Relative to the largest entry: wide enough for round-off gathered over a long run. */
const SYMMETRY_TOLERANCE = 1e-8;

export const shapeOf = (A: AbstractMatrix): string => `${A.rows}x${A.columns}`;

export function requireFinite(A: AbstractMatrix, name = 'the matrix'): void {
  if (A.isEmpty()) throw new LinearAlgebraError(`${name} is empty (${shapeOf(A)})`);
  if (!Number.isFinite(largestEntry(A))) {
    throw new LinearAlgebraError(`${name} has non-finite entries (NaN or Infinity)`);
  }
}

export function requireFiniteSquare(A: AbstractMatrix, name = 'the matrix'): void {
  if (!A.isSquare()) throw new LinearAlgebraError(`${name} must be square, but is ${shapeOf(A)}`);
  requireFinite(A, name);
}

export function requireSystem(A: AbstractMatrix, B: AbstractMatrix): void {
  requireFiniteSquare(A, 'the matrix A');
  requireFinite(B, 'the matrix B');
  if (B.rows !== A.rows)
    throw new LinearAlgebraError(`B must have the ${A.rows} rows of A, but is ${shapeOf(B)}`);
}

export function isSymmetric(A: AbstractMatrix, tolerance: number): boolean {
  const limit = tolerance * largestEntry(A);
  for (let i = 1; i < A.rows; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(A.get(i, j) - A.get(j, i)) > limit) return false;
    }
  }
  return true;
}

export function requireSymmetric(A: AbstractMatrix, name = 'the matrix'): void {
  requireFiniteSquare(A, name);
  if (!isSymmetric(A, SYMMETRY_TOLERANCE)) {
    throw new LinearAlgebraError(`${name} must be symmetric`);
  }
}

export function finiteNumber(value: number): number {
  if (Number.isFinite(value)) return value;
  throw new LinearAlgebraError('the result overflows; rescale the problem');
}

export function finiteMatrix(X: Matrix): Matrix {
  finiteNumber(largestEntry(X));
  return X;
}

/** For an inner step whose failure the caller can explain better, or do without. */
export function attempt<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof LinearAlgebraError) return undefined;
    throw error;
  }
}
