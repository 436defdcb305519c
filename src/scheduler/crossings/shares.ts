/** The small linear system behind a sliding motion. Row i is the guard of surface i. */
import { Matrix } from 'ml-matrix';
import { pinv } from '../../linear-algebra/index.js';

const SINGULAR = 1e-10;

/** Gauss-Jordan elimination. It runs in every stage, where ml-matrix would take most of the time. */
function inverseOf(matrix: readonly number[][]): number[][] | undefined {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let k = 0; k < size; k++) {
    let best = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const [pivotRow, pivot] = [rows[k], rows[k][k]];
    if (!(Math.abs(pivot) > SINGULAR)) return undefined;
    for (let j = k; j < 2 * size; j++) pivotRow[j] /= pivot;
    for (const row of rows) {
      const factor = row[k];
      if (row === pivotRow || factor === 0) continue;
      for (let j = k; j < 2 * size; j++) row[j] -= factor * pivotRow[j];
    }
  }
  return rows.map((row) => row.slice(size));
}

/**
 * The inverse of `effects`, or its pseudoinverse where two surfaces do the same job. Each row has
 * its guard's unit, and so is scaled first.
 */
export function inverseOfEffects(effects: readonly number[][]): number[][] {
  if (effects.length === 1) return [[effects[0][0] === 0 ? 0 : 1 / effects[0][0]]];
  const sizes = effects.map((row) => Math.max(...row.map(Math.abs)) || 1);
  const scaled = effects.map((row, i) => row.map((effect) => effect / sizes[i]));
  if (!scaled.flat().every(Number.isFinite)) return scaled.map((row) => row.map(() => NaN));
  const rounded = () => scaled.map((row) => row.map((e) => Math.round(e / SINGULAR) * SINGULAR));
  const inverse = inverseOf(scaled) ?? pinv(new Matrix(rounded())).to2DArray();
  return inverse.map((row) => row.map((entry, j) => entry / sizes[j]));
}

export function times(matrix: readonly number[][], vector: ArrayLike<number>): number[] {
  return matrix.map((row) => row.reduce((sum, entry, j) => sum + entry * vector[j], 0));
}
