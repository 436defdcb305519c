/** The choices of a reference model that a user need not make. */
import { Matrix } from 'ml-matrix';
import { attempt } from '../../linear-algebra/checks.js';
import { eigenvalues, lyap, singularValues, solve } from '../../linear-algebra/index.js';
import { placed } from '../../linear-algebra/systems.js';
import { badPlant, type Plant } from './plant.js';

/** A state whose steady gain is below this share of its size is one that comes back to rest. */
const NEGLIGIBLE = 1e-6;

/** Twice the plant's own pace, or 1 rad/s for one that has none. */
export function speedFor({ A }: Plant): number {
  const sizes = eigenvalues(A).map(({ re, im }) => Math.hypot(re, im));
  const moving = sizes.filter((size) => size > NEGLIGIBLE * Math.max(...sizes));
  return moving.length > 0 ? Number((2 * Math.min(...moving)).toPrecision(2)) : 1;
}

/** The outputs that follow the reference: those given, or else the first states that can. */
export function outputsFor({ A, B, C }: Plant, speed: number): Matrix {
  const poles = eigenvalues(A).map(({ re, im }) => [Math.min(re, -speed), im]);
  const K = attempt(() => placed(A, B, new Matrix(poles)));
  if (!K)
    throw badPlant('the input does not reach every state, so no reference model can be matched');
  const Am = Matrix.sub(A, B.mmul(K));
  const candidates = C ?? Matrix.eye(A.rows);
  const steady = candidates.mmul(solve(Am, B));
  const sizes = Array.from({ length: B.columns }, (_, j) => {
    const column = B.getColumnVector(j);
    const W = lyap(Am, column.mmul(column.transpose()).div(speed));
    return candidates.mmul(W).mmul(candidates.transpose()).diag();
  });
  const scaled = steady.divColumnVector(
    sizes[0].map((_, i) => Math.sqrt(Math.max(...sizes.map((each) => each[i]))) || 1),
  );
  const chosen: number[] = [];
  const isIndependent = (rows: number[]) => {
    const part = scaled.subMatrixRow(rows);
    const peaks = part
      .transpose()
      .to2DArray()
      .map((column) => Math.hypot(...column));
    const isSeen = rows.every((row) => scaled.getRowVector(row).norm() > NEGLIGIBLE);
    const even = part.divRowVector(peaks.map((peak) => Math.max(peak, NEGLIGIBLE)));
    return isSeen && singularValues(even)[rows.length - 1] > NEGLIGIBLE;
  };
  for (let row = 0; row < candidates.rows && chosen.length < B.columns; row++)
    if (isIndependent([...chosen, row])) chosen.push(row);
  if (chosen.length < B.columns)
    throw badPlant(
      `the inputs cannot hold ${C ? 'each output of C' : 'as many states'} at a set point`,
    );
  return candidates.subMatrixRow(chosen);
}
