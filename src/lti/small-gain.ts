/** Bounds that hold whatever the phases of a system's delays are. */
import { Matrix } from 'ml-matrix';
import { eigenvalues } from '../linear-algebra/index.js';
import { modulus, type Complex } from './complex.js';
import { picked, range, type System } from './system.js';

export const spectralRadius = (matrix: number[][]) =>
  matrix.length > 0 ? Math.max(...eigenvalues(new Matrix(matrix)).map(modulus)) : 0;

/** From each delay straight into each, with no state between. */
export const directLoopOf = ({ matrix, states, delays }: System) =>
  picked(matrix, range(delays.length, states));

export const sizesOf = (response: Complex[][]) => response.map((row) => row.map(modulus));

/**
 * `sizes` are those of a response whose first `count` outputs go back to its first inputs. Gives a
 * bound on the rest, unless the gain round those loops can reach `level`.
 */
export function boundOf(sizes: number[][], count: number, level = 1): number[][] | undefined {
  const rows = sizes.map((row) => [...row]);
  for (let k = 0; k < count; k++) {
    const pivot = level - rows[k][k];
    if (!(pivot > 0)) return undefined;
    for (const row of rows.slice(k + 1))
      for (let j = k + 1; j < row.length; j++) row[j] += (row[k] * rows[k][j]) / pivot;
  }
  return rows.slice(count).map((row) => row.slice(count));
}
