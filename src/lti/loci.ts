/**
 * The eigenvalues and the size of a square complex response, whatever the units of its elements.
 */
import { Matrix } from 'ml-matrix';
import { eigenvalues, singularValues } from '../linear-algebra/index.js';
import { embedded, modulus, type Complex } from './complex.js';

/** An eigenvalue this far below the size of its matrix cannot be told from zero. */
const FAINT = 1e-7;
const BALANCING_SWEEPS = 12;

const rescaled = (matrix: Complex[][], at: number, factor: number) =>
  matrix.map((row, i) =>
    row.map(({ re, im }, j) => {
      const own = (j === at ? factor : 1) / (i === at ? factor : 1);
      return { re: re * own, im: im * own };
    }),
  );

/** Osborne's scaling, under which the sum of the squares of the entries is least. */
function balanced(given: Complex[][]): Complex[][] {
  let matrix = given;
  for (let sweep = 0, hasMoved = true; sweep < BALANCING_SWEEPS && hasMoved; sweep++) {
    hasMoved = false;
    for (let at = 0; at < matrix.length; at++) {
      const others = (entries: Complex[]) => Math.hypot(...entries.toSpliced(at, 1).map(modulus));
      const ratio = others(matrix[at]) / others(matrix.map((row) => row[at]));
      if (!(Math.abs(ratio - 1) > 1e-6)) continue;
      matrix = rescaled(matrix, at, Math.min(Math.max(Math.sqrt(ratio), 1e-6), 1e6));
      hasMoved = true;
    }
  }
  return matrix;
}

export const largestGain = (matrix: Complex[][]) => {
  if (!matrix.flat().every((entry) => modulus(entry) < Infinity)) return NaN;
  if (matrix.length === 1) return modulus(matrix[0][0]);
  return singularValues(new Matrix(embedded(matrix)))[0];
};

/**
 * The largest gain under the best scaling of the elements. For up to three it is the structured
 * singular value, and for more it lies above that. The search ends once it is below `enough`.
 */
export function scaledGain(given: Complex[][], enough: number): number {
  let matrix = balanced(given);
  let best = largestGain(matrix);
  // For two, the balance is the best scaling.
  for (let step = 0.5, tries = 0; matrix.length > 2 && step > 1e-4 && tries < 60; tries++) {
    if (!(best > enough)) break;
    const before = best;
    for (let at = 0; at < matrix.length; at++) {
      for (const factor of [1 + step, 1 / (1 + step)]) {
        const trial = rescaled(matrix, at, factor);
        const gain = largestGain(trial);
        if (gain < best) [matrix, best] = [trial, gain];
      }
    }
    if (best > (1 - 1e-7) * before) step /= 3;
  }
  return best;
}

/** Moved up the imaginary axis, they can be told from their conjugates in the real embedding. */
export function lociOf(response: Complex[][]): Complex[] {
  if (response.length === 1) return response[0];
  const matrix = balanced(response);
  const size = Math.hypot(...matrix.flat().map(modulus));
  if (!(size < Infinity)) return response.map(() => ({ re: NaN, im: NaN }));
  const moved = matrix.map((row, i) =>
    row.map(({ re, im }, j) => ({ re, im: im + (i === j ? 2 * size : 0) })),
  );
  return eigenvalues(new Matrix(embedded(moved)))
    .sort((a, b) => b.im - a.im)
    .slice(0, matrix.length)
    .map(({ re, im }) => ({ re, im: im - 2 * size }))
    .map((locus) => (modulus(locus) > FAINT * size ? locus : { re: 0, im: 0 }));
}
