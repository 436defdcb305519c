/** Turns delays into states: exactly in a sampled system, and else by Pade's approximation. */
import { Matrix } from 'ml-matrix';
import { inverse } from '../linear-algebra/index.js';
import { eliminated, innerOf, range, zeroRow, type System } from './system.js';

/** In a sampled system, delays get a state for each period up to so many in all. */
export const MOST_REGISTERS = 400;
/** Up to so many, those states cost less than treating the delays apart. */
export const FEW_REGISTERS = 40;
export const HIGHEST_ORDER = 60;

/**
 * [A B; C D] of the approximation of equal degrees. exp(-x) = (1 - tanh(x/2))/(1 + tanh(x/2)), and
 * the continued fraction of tanh is a lossless ladder, which is well conditioned at any order.
 */
export function padeOf(delay: number, order: number): number[][] {
  const roots = range(order).map((i) => Math.sqrt(4 * i + 2));
  const ladder = Matrix.zeros(order, order).set(0, 0, -1 / 2);
  for (let i = 1; i < order; i++) {
    const link = 1 / (roots[i - 1] * roots[i]);
    ladder.set(i - 1, i, -link).set(i, i - 1, link);
  }
  const A = inverse(ladder).to2DArray();
  return [
    ...A.map((row) => [...row, row[0] / roots[0]].map((entry) => entry / delay)),
    [...A[0].map((entry) => (2 * entry) / roots[0]), (-1) ** order],
  ];
}

/**
 * Puts (a x + b)/(c x + d) for the variable of [A B; C D], which has one input and one output.
 * Tustin's rule and its inverse are of that form.
 */
export function substituted(matrix: System['matrix'], [a, b, c, d]: number[]): number[][] {
  const n = matrix.length - 1;
  if (n === 0) return matrix.map((row) => [...row]);
  const whole = new Matrix(matrix as number[][]);
  const A = whole.subMatrix(0, n - 1, 0, n - 1);
  const [B, C] = [whole.subMatrix(0, n - 1, n, n), whole.subMatrix(n, n, 0, n - 1)];
  const inverted = inverse(Matrix.eye(n, n, a).sub(Matrix.mul(A, c)));
  const seen = C.mmul(inverted);
  return whole
    .setSubMatrix(inverted.mmul(Matrix.mul(A, d).sub(Matrix.eye(n, n, b))), 0, 0)
    .setSubMatrix(inverted.mmul(B), 0, n)
    .setSubMatrix(Matrix.mul(seen, a * d - b * c), n, 0)
    .set(n, n, matrix[n][n] + c * seen.mmul(B).get(0, 0))
    .to2DArray();
}

/** Each state is the one before it, a period ago. */
const shiftRegister = (length: number) =>
  range(length + 1).map((i) => range(length + 1).map((j) => Number(j === (i || length + 1) - 1)));

/** The states that stand in for a delay, and for shorter ones of the same signal. */
export interface Chain {
  readonly delay: number;
  readonly matrix: number[][];
  readonly isExact: boolean;
}

const periodsOf = ({ delays, period }: System) =>
  delays.map((delay) => (period === null ? Infinity : Math.round(delay / period)));

/** For each delay, the longest one of the same signal. */
function hostsOf({ matrix, states, delays }: System): number[] {
  const keys = delays.map((_, i) => matrix[states + i].join());
  return keys.map((key) =>
    keys.reduce(
      (best, other, i) => (other === key && delays[i] > delays[best] ? i : best),
      keys.indexOf(key),
    ),
  );
}

/** How many states its delays need to be exact. */
export function registersOf(system: System): number {
  const periods = periodsOf(system);
  return [...new Set(hostsOf(system))].reduce((sum, host) => sum + periods[host], 0);
}

/** A small system that has the resonances of this one, and roughly its delays. */
export const roughly = (system: System, order = 4) => finite(system, order, FEW_REGISTERS).system;

/** The same system with no delays. The states of `chains` follow its own, in that order. */
export function finite(
  system: System,
  order: number,
  mostRegisters = MOST_REGISTERS,
): { system: System; chains: Chain[] } {
  const { matrix, states, delays, period } = system;
  const periods = periodsOf(system);
  const isExact = registersOf(system) <= mostRegisters;
  const hosts = isExact ? hostsOf(system) : range(delays.length);
  const chains = [...new Set(hosts)].map((delay): Chain => {
    if (isExact || periods[delay] <= order)
      return { delay, matrix: shiftRegister(periods[delay]), isExact: true };
    const rational = padeOf(delays[delay], order);
    const tustin = period !== null && [2 / period, -2 / period, 1, 1];
    return { delay, matrix: tustin ? substituted(rational, tustin) : rational, isExact: false };
  });
  const firsts = new Map<number, number>();
  let added = 0;
  for (const chain of chains) {
    firsts.set(chain.delay, states + added);
    added += chain.matrix.length - 1;
  }
  const widened = (row: readonly number[]) => row.toSpliced(states, 0, ...zeroRow(added));
  const rowOf = ({ delay }: Chain, own: number[]) => {
    const row = widened(matrix[states + delay]).map((entry) => entry * own[own.length - 1]);
    own.slice(0, -1).forEach((entry, j) => (row[(firsts.get(delay) as number) + j] = entry));
    return row;
  };
  const comingOut = hosts.map((host, i) => {
    const chain = chains.find(({ delay }) => delay === host) as Chain;
    return rowOf(chain, chain.matrix[chain.isExact ? periods[i] : order]);
  });
  const rows = [
    ...matrix.slice(0, states).map(widened),
    ...chains.flatMap((chain) => chain.matrix.slice(0, -1).map((own) => rowOf(chain, own))),
    ...comingOut,
    ...matrix.slice(innerOf(system)).map(widened),
  ];
  const solved = eliminated(rows, states + added, delays.length);
  return { system: { ...system, matrix: solved, states: states + added, delays: [] }, chains };
}
