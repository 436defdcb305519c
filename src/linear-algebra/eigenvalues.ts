import { EigenvalueDecomposition, type AbstractMatrix, type Matrix } from 'ml-matrix';
import { finiteNumber, requireFiniteSquare, requireSymmetric } from './checks.js';
import { symmetricPart } from './entries.js';
import { normalise, timesPowerOfTwo } from './scaling.js';
import { schur, type Block } from './schur.js';

export interface Eigenvalue {
  re: number;
  im: number;
}

export function blockEigenvalues(T: Matrix, block: Block): Eigenvalue[] {
  const [i, j] = block;
  const a = T.get(i, i);
  if (block.length === 1) return [{ re: a, im: 0 }];
  const d = T.get(j, j);
  const bc = T.get(i, j) * T.get(j, i);
  const half = (a - d) / 2;
  const discriminant = half * half + bc;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [-root, root].map((im) => ({ re: d + half, im }));
  // Adding like signs, then using the product of the roots, avoids cancellation.
  const far = half < 0 ? half - root : half + root;
  const near = far === 0 ? 0 : -bc / far;
  return [a - near, d + near].map((re) => ({ re, im: 0 }));
}

/** Sorted by real part, then by imaginary part. Complex ones come in exact conjugate pairs. */
export function eigenvalues(A: AbstractMatrix): Eigenvalue[] {
  requireFiniteSquare(A);
  const { T, blocks, exponent } = schur(A, false);
  const restore = (value: number) => finiteNumber(timesPowerOfTwo(value, exponent));
  return blocks
    .flatMap((block) => blockEigenvalues(T, block))
    .map(({ re, im }) => ({ re: restore(re), im: restore(im) }))
    .sort((left, right) => left.re - right.re || left.im - right.im);
}

/** In ascending order. A must be symmetric up to round-off. */
export function symmetricEigenvalues(A: AbstractMatrix): number[] {
  requireSymmetric(A);
  const { unit, exponent } = normalise(symmetricPart(A));
  const { realEigenvalues } = new EigenvalueDecomposition(unit, { assumeSymmetric: true });
  return realEigenvalues.map((value) => finiteNumber(timesPowerOfTwo(value, exponent)));
}
