/** The eigenvalues of a state matrix, with care for those that decide a verdict. */
import { Matrix } from 'ml-matrix';
import { attempt } from '../linear-algebra/checks.js';
import { eigenvalues, inverse } from '../linear-algebra/index.js';
import { angleOf, modulus, over, type Complex } from './complex.js';
import { blocksOf, picked, type System } from './system.js';

export type Verdict = 'stable' | 'marginal' | 'unstable';

/** An eigenvalue this far below the largest is found from the inverse instead. */
const SMALL = 1e-5;
/** A matrix is singular if changing its entries by this share would make it so. */
const SINGULAR = 1e-13;
/** A pole with less damping than this is on the axis. */
const UNDAMPED = 1e-9;

const bySize = (a: Complex, b: Complex) => modulus(a) - modulus(b);

const shiftedBy = (block: number[][], shift: number) =>
  new Matrix(block).sub(Matrix.eye(block.length, block.length, shift));

/** Of `block` less `shift` times the identity, unless that is singular. */
function inverseOf(block: number[][], shift: number): Matrix | undefined {
  const inverted = attempt(() => inverse(shiftedBy(block, shift)));
  const condition = inverted?.transpose().mul(new Matrix(block)).abs().sum() ?? Infinity;
  return condition * SINGULAR < 1 ? inverted : undefined;
}

/** Whether it has a pole at s = 0, or at z = 1. */
export const hasStillPole = (A: System['matrix'], period: number | null) =>
  blocksOf(A, A.length).some((block) => !inverseOf(picked(A, block), period === null ? 0 : 1));

function shiftedRoots(block: number[][], shift: number): Complex[] {
  const roots = eigenvalues(shiftedBy(block, shift)).sort(bySize);
  const limit = SMALL * Math.max(modulus(roots[roots.length - 1]), shift);
  const small = roots.filter((root) => modulus(root) < limit);
  if (small.length === 0) return roots;
  const inverted = inverseOf(block, shift);
  if (inverted) {
    const refined = eigenvalues(inverted).sort(bySize).reverse().slice(0, small.length);
    return [...refined.map((root) => over({ re: 1, im: 0 }, root)), ...roots.slice(small.length)];
  }
  // Rounding scatters a repeated root evenly round its place.
  const isZero = (root: Complex) => modulus(root) <= 10 * modulus(roots[0]) && small.includes(root);
  return roots.map((root) => (isZero(root) ? { re: 0, im: 0 } : root));
}

/** Where it would lie in the s-plane. */
export const continuous = (pole: Complex, period: number | null): Complex =>
  period === null ? pole : { re: Math.log(modulus(pole)) / period, im: angleOf(pole) / period };

export const leastStableFirst = (poles: Complex[], period: number | null) =>
  poles.toSorted((a, b) => (period === null ? b.re - a.re : bySize(b, a)) || b.im - a.im);

/** Groups that do not feed back into each other are taken apart, which keeps their poles exact. */
export function polesOf(A: System['matrix'], period: number | null): Complex[] {
  const shift = period === null ? 0 : 1;
  const poles = blocksOf(A, A.length).flatMap((block) =>
    block.length === 1
      ? { re: A[block[0]][block[0]], im: 0 }
      : shiftedRoots(picked(A, block), shift).map(({ re, im }) => ({ re: re + shift, im })),
  );
  return leastStableFirst(
    poles.map(({ re, im }) => ({ re: re + 0, im: im + 0 })),
    period,
  );
}

export function verdictOfPole(pole: Complex, period: number | null): Verdict {
  const { re, im } = continuous(pole, period);
  const rounding = period === null ? 0 : (16 * Number.EPSILON) / period;
  if (Math.abs(re) <= UNDAMPED * Math.abs(im) + rounding) return 'marginal';
  return re < 0 ? 'stable' : 'unstable';
}

export const worstOf = (verdicts: readonly Verdict[]): Verdict =>
  (['unstable', 'marginal'] as const).find((verdict) => verdicts.includes(verdict)) ?? 'stable';
