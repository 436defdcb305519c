/** Pole placement by orthogonal deflation, for any number of inputs and for repeated poles. */
import { Matrix, SingularValueDecomposition, type AbstractMatrix } from 'ml-matrix';
import { finiteMatrix, LinearAlgebraError, requireFinite, requireSystem } from './checks.js';
import type { Eigenvalue as Root } from './eigenvalues.js';
import { normalise, timesPowerOfTwo } from './scaling.js';
import { pinv, singularValues } from './singular-values.js';

/** Relative to the norm of a matrix, below which a direction counts as not reached. */
const NEGLIGIBLE = 1e-12;

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);

/** Orthonormal columns for all of the space, with those that span the columns of `M` first. */
function basisFrom(M: AbstractMatrix) {
  const padded = new Matrix(Math.max(M.rows, M.columns), M.rows).setSubMatrix(M.transpose(), 0, 0);
  const { unit, exponent } = normalise(finiteMatrix(padded));
  const { rightSingularVectors, diagonal } = new SingularValueDecomposition(unit);
  const sizes = diagonal.map((size) => timesPowerOfTwo(size, exponent));
  return { basis: rightSingularVectors, sizes };
}

const columnsFrom = (M: Matrix, first: number) =>
  M.selection(range(0, M.rows), range(first, M.columns));

/** By the staircase form: what the input reaches at once drives the rest. */
function isControllable(A: AbstractMatrix, B: AbstractMatrix): boolean {
  let [inner, drive, floor] = [A, B, NEGLIGIBLE * B.norm()];
  while (true) {
    const { basis, sizes } = basisFrom(drive);
    const reached = sizes.filter((size) => size > floor).length;
    if (reached === 0 || reached === inner.rows) return reached > 0;
    const rest = columnsFrom(basis, reached);
    const projected = rest.transpose().mmul(inner);
    drive = projected.mmul(basis.subMatrix(0, basis.rows - 1, 0, reached - 1));
    [inner, floor] = [projected.mmul(rest), NEGLIGIBLE * A.norm()];
  }
}

/** A small gain K that gives A - B K this root, and a basis V of its eigenspace. */
function placeOne(A: AbstractMatrix, B: AbstractMatrix, { re, im }: Root) {
  const [n, m, width] = [A.rows, B.columns, im === 0 ? 1 : 2];
  const block = new Matrix(
    im === 0
      ? [[re]]
      : [
          [re, im],
          [-im, re],
        ],
  );
  // The solutions of A V - V block = B W, with the rows of V and then of W laid end to end.
  const eye = Matrix.eye(width);
  const onV = A.kroneckerProduct(eye).sub(Matrix.eye(n).kroneckerProduct(block.transpose()));
  const equations = new Matrix(n * width, (n + m) * width)
    .setSubMatrix(onV, 0, 0)
    .setSubMatrix(B.kroneckerProduct(eye).neg(), 0, n * width);
  const solutions = columnsFrom(basisFrom(equations.transpose()).basis, n * width)
    .transpose()
    .to2DArray();
  // For a complex pair, each solution on its own may give a V of rank 1.
  const sums = solutions.flatMap((a, i) =>
    solutions.slice(i).map((b) => a.map((element, j) => element + b[j])),
  );
  const candidates = sums.map((solution) => {
    const V = Matrix.from1DArray(n, width, solution.slice(0, n * width));
    const W = Matrix.from1DArray(m, width, solution.slice(n * width));
    return { V, W, strength: singularValues(V)[width - 1] };
  });
  const { V, W } = candidates.reduce((a, b) => (b.strength > a.strength ? b : a));
  return { V, K: W.mmul(pinv(V)) };
}

/** `given` is a list of `count` real poles, or has rows [re, im] that include each conjugate. */
export function polesIn(given: AbstractMatrix, count: number): Root[] {
  requireFinite(given, 'the list of poles');
  const isList = given.isVector() && (given.size === count || given.columns !== 2);
  if (!isList && given.columns !== 2)
    throw new LinearAlgebraError('poles are a list, or rows [re, im]');
  const rows = isList ? given.to1DArray().map((re) => [re, 0]) : given.to2DArray();
  if (rows.length !== count)
    throw new LinearAlgebraError(`it needs ${count} poles, one for each state, not ${rows.length}`);
  const copiesOf = (re: number, im: number) =>
    rows.filter((row) => row[0] === re && row[1] === im).length;
  if (rows.some(([re, im]) => copiesOf(re, im) !== copiesOf(re, -im)))
    throw new LinearAlgebraError('each complex pole needs its conjugate');
  return rows.map(([re, im]) => ({ re, im }));
}

/** A K that gives A - B K these poles, which are written as for `polesIn`. */
export function place(A: AbstractMatrix, B: AbstractMatrix, poles: AbstractMatrix): Matrix {
  requireSystem(A, B);
  const roots = polesIn(poles, A.rows).filter(({ im }) => im >= 0);
  if (!isControllable(A, B))
    throw new LinearAlgebraError('(A, B) is not controllable, so its poles cannot all be placed');
  const gain = new Matrix(B.columns, A.rows);
  // With B as large as A, neither V nor W is lost in the other's round-off.
  const scale =
    Math.max(A.norm(), ...roots.map(({ re, im }) => Math.hypot(re, im))) / B.norm() || 1;
  let free = Matrix.eye(A.rows);
  for (const root of roots) {
    const back = free.transpose();
    const { V, K } = placeOne(back.mmul(A).mmul(free), back.mmul(B).mul(scale), root);
    gain.add(K.mmul(back));
    if (V.columns < V.rows) free = free.mmul(columnsFrom(basisFrom(V).basis, V.columns));
  }
  return finiteMatrix(gain.mul(scale));
}
