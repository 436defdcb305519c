/** Tall least-squares problems, kept as columns and brought down to a small triangle. */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { dot } from '../linear-algebra/entries.js';

export function norm(vector: ArrayLike<number>): number {
  const plain = Math.sqrt(dot(vector, vector));
  if (plain > 1e-140 && plain < Infinity) return plain;
  const most = Array.from(vector).reduce((top, value) => Math.max(top, Math.abs(value)), 0);
  if (!(most > 0 && most < Infinity)) return most;
  return most * Math.sqrt(Array.from(vector).reduce((sum, value) => sum + (value / most) ** 2, 0));
}

/** Takes from `vector` its part along `unit`, and gives that part's size. */
export function remove(vector: Float64Array, unit: Float64Array): number {
  const along = dot(vector, unit);
  for (let i = 0; i < vector.length; i++) vector[i] -= along * unit[i];
  return along;
}

/**
 * Makes the columns orthonormal in place, by the modified method of Gram and Schmidt, and gives
 * their triangle by its columns. One that the earlier ones give to within `tolerance` becomes zero.
 */
export function orthonormalize(columns: readonly Float64Array[], tolerance = 0): Float64Array[] {
  return columns.map((column, j) => {
    const [entries, size] = [new Float64Array(columns.length), norm(column)];
    for (let i = 0; i < j; i++) entries[i] = remove(column, columns[i]);
    const rest = norm(column);
    const isKept = rest > tolerance * size && 1 / rest < Infinity;
    for (let i = 0; i < column.length; i++) column[i] = isKept ? column[i] / rest : 0;
    entries[j] = isKept ? rest : 0;
    return entries;
  });
}

/** The same problem |J x + r| with as many rows as it has unknowns. */
export interface Triangle {
  readonly columns: readonly Float64Array[];
  readonly residuals: Float64Array;
}

export function triangleOf(columns: readonly Float64Array[], residuals: Float64Array): Triangle {
  const [units, rest] = [columns.map((column) => column.slice()), residuals.slice()];
  const triangle = orthonormalize(units);
  return { columns: triangle, residuals: Float64Array.from(units, (unit) => remove(rest, unit)) };
}

export interface Mode {
  readonly size: number;
  /** A unit vector over the chosen columns, in their scales. */
  readonly direction: number[];
  /** The part of the residuals that it can take away. */
  readonly residual: number;
}

/**
 * The singular values and vectors of some columns, each divided by its scale. The largest first.
 */
export function modesOf(
  { columns, residuals }: Triangle,
  chosen: readonly number[],
  scales: ArrayLike<number>,
): Mode[] {
  if (chosen.length === 0) return [];
  const rows = Array.from(residuals, (_, i) => chosen.map((j) => columns[j][i] / scales[j]));
  const svd = new SingularValueDecomposition(new Matrix(rows));
  const [left, right] = [svd.leftSingularVectors, svd.rightSingularVectors];
  return chosen.map((_, k) => ({
    size: svd.diagonal[k],
    direction: right.getColumn(k),
    residual: dot(left.getColumn(k), residuals),
  }));
}
