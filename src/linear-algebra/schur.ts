// ml-matrix does not expose the Schur form, and its QR iteration has no limit on its steps.
// The method is Francis's double-shift QR: Golub and Van Loan, Matrix Computations, 7.4 and 7.5.
import { Matrix, type AbstractMatrix } from 'ml-matrix';
import { LinearAlgebraError } from './checks.js';
import { largestEntry } from './entries.js';
import { balance, exponentOf, scaled } from './scaling.js';

const MAX_STEPS_PER_BLOCK = 300;
const STEPS_BETWEEN_EXCEPTIONAL_SHIFTS = 10;
/** After this many steps, round-off is judged against the whole matrix, not the neighbours. */
const STEPS_BEFORE_STALL = 60;

/** The indices, one or two, of a block on the diagonal. */
export type Block = number[];

/** A = 2^exponent D U T U' D^-1, where D = diag(2^exponents) and U is orthogonal. */
export interface Schur {
  /** Block upper triangular, with entries of order 1. A 2x2 block may have real eigenvalues. */
  T: Matrix;
  U: Matrix;
  /** From the last block to the first. */
  blocks: Block[];
  exponent: number;
  exponents: number[];
}

/** Applies to both sides of T the Householder reflection at `start` that maps x to an axis. */
function reflect(T: Matrix, U: Matrix, start: number, x: number[]): void {
  if (x.every((value, k) => k === 0 || value === 0)) return;
  const largest = Math.max(...x.map(Math.abs));
  const v = x.map((value) => value / largest);
  const length = Math.hypot(...v) * (v[0] < 0 ? -1 : 1);
  v[0] += length;
  const beta = 1 / (length * v[0]);
  // To the left of these rows, and below these columns, T has only zeros.
  for (let j = Math.max(start - 1, 0); j < T.columns; j++) {
    let dot = 0;
    for (let k = 0; k < v.length; k++) dot += v[k] * T.get(start + k, j);
    for (let k = 0; k < v.length; k++) T.set(start + k, j, T.get(start + k, j) - beta * dot * v[k]);
  }
  for (const M of [T, U]) {
    const rows = M === T ? Math.min(start + v.length + 1, M.rows) : M.rows;
    for (let i = 0; i < rows; i++) {
      let dot = 0;
      for (let k = 0; k < v.length; k++) dot += v[k] * M.get(i, start + k);
      for (let k = 0; k < v.length; k++)
        M.set(i, start + k, M.get(i, start + k) - beta * dot * v[k]);
    }
  }
}

/** Zeroes a column below the subdiagonal, down to row `last`. */
function clearColumn(T: Matrix, U: Matrix, column: number, last: number): void {
  reflect(
    T,
    U,
    column + 1,
    Array.from({ length: last - column }, (_, i) => T.get(column + 1 + i, column)),
  );
  for (let i = column + 2; i <= last; i++) T.set(i, column, 0);
}

/** The first row of the unreduced block that ends at `last`. */
function deflate(T: Matrix, last: number, stalled: boolean): number {
  for (let i = last; i > 0; i--) {
    const neighbours = Math.abs(T.get(i - 1, i - 1)) + Math.abs(T.get(i, i));
    const reference = Math.max(neighbours, stalled ? 1 : Number.EPSILON);
    if (Math.abs(T.get(i, i - 1)) <= Number.EPSILON * reference) {
      T.set(i, i - 1, 0);
      return i;
    }
  }
  return 0;
}

/** The two shifts are the roots of (s - a)(s - d) = bc. */
function shifts(T: Matrix, last: number, step: number): { a: number; d: number; bc: number } {
  const d = T.get(last, last);
  if (step % STEPS_BETWEEN_EXCEPTIONAL_SHIFTS !== 0) {
    return { a: T.get(last - 1, last - 1), d, bc: T.get(last - 1, last) * T.get(last, last - 1) };
  }
  // Wilkinson's exceptional shift breaks cycles, such as that of a permutation matrix.
  const size = Math.abs(T.get(last, last - 1)) + Math.abs(T.get(last - 1, last - 2));
  return { a: d + 0.75 * size, d: d + 0.75 * size, bc: -0.4375 * size * size };
}

function francisStep(T: Matrix, U: Matrix, first: number, last: number, step: number): void {
  const { a, d, bc } = shifts(T, last, step);
  const h = (i: number, j: number) => T.get(first + i, first + j);
  reflect(T, U, first, [
    (h(0, 0) - a) * (h(0, 0) - d) - bc + h(0, 1) * h(1, 0),
    h(1, 0) * (h(0, 0) - a + (h(1, 1) - d)),
    h(1, 0) * h(2, 1),
  ]);
  for (let j = first; j < last - 1; j++) clearColumn(T, U, j, Math.min(j + 3, last));
}

function isolateBlock(T: Matrix, U: Matrix, last: number): Block {
  for (let step = 1; step <= MAX_STEPS_PER_BLOCK; step++) {
    const first = deflate(T, last, step > STEPS_BEFORE_STALL);
    if (first === last) return [last];
    if (first === last - 1) return [first, last];
    francisStep(T, U, first, last, step);
  }
  throw new LinearAlgebraError('the eigenvalues did not converge');
}

/** The real Schur form of a finite square matrix. Without `needsU`, that has no rows. */
export function schur(A: AbstractMatrix, needsU = true): Schur {
  const { balanced, exponents } = balance(A);
  const exponent = exponentOf(largestEntry(balanced));
  const T = scaled(balanced, -exponent);
  const U = Matrix.eye(needsU ? A.rows : 0, A.rows);
  for (let j = 0; j < A.rows - 2; j++) clearColumn(T, U, j, A.rows - 1);
  const blocks: Block[] = [];
  let last = A.rows - 1;
  while (last >= 0) {
    const block = isolateBlock(T, U, last);
    blocks.push(block);
    last -= block.length;
  }
  return { T, U, blocks, exponent, exponents };
}
