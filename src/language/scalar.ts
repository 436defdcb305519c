/** The operations on single numbers that every expression comes down to. */
import { cos, sin } from './sine.js';

export const UNARY = {
  negate: (a: number) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  floor: Math.floor,
  sign: Math.sign,
  exp: Math.exp,
  log: Math.log,
  log2: Math.log2,
  log10: Math.log10,
  sin,
  cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
};

export const BINARY = {
  add: (a: number, b: number) => a + b,
  subtract: (a: number, b: number) => a - b,
  multiply: (a: number, b: number) => a * b,
  divide: (a: number, b: number) => a / b,
  pow: Math.pow,
  atan2: Math.atan2,
  min: (a: number, b: number) => Math.min(a, b),
  max: (a: number, b: number) => Math.max(a, b),
  less: (a: number, b: number) => Number(a < b),
  lessOrEqual: (a: number, b: number) => Number(a <= b),
  equal: (a: number, b: number) => Number(a === b),
  unequal: (a: number, b: number) => Number(a !== b),
};

export type UnaryName = keyof typeof UNARY;
export type BinaryName = keyof typeof BINARY;
export type JumpName = 'sign' | 'floor' | 'round';
export type ComparisonName = 'less' | 'lessOrEqual' | 'equal' | 'unequal';

/** The index of the last of the rising `knots` at or below `value`; -1 if there is none. */
export function intervalOf(knots: ArrayLike<number>, value: number): number {
  let low = -1;
  let high = knots.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Element `index`, which is rounded down and held inside the list. */
export const elementOf = (list: ArrayLike<number>, index: number) =>
  list[Math.min(Math.max(Math.floor(index) || 0, 0), list.length - 1)];

/**
 * Arithmetic on scalars of some representation. Matrix operations are written once against this,
 * and serve both known numbers and the nodes of a graph.
 */
export interface Algebra {
  literal(value: number): number;
  unary(name: UnaryName, a: number): number;
  binary(name: BinaryName, a: number, b: number): number;
  select(condition: number, then: number, otherwise: number): number;
  /** These three jump. Where `located`, a jump of a continuous signal becomes a crossing. */
  compare(name: ComparisonName, a: number, b: number, located: boolean): number;
  jump(name: JumpName, a: number, located: boolean): number;
  interval(knots: Float64Array, a: number, located: boolean): number;
  /** Continuous, but where `located` its corner is a crossing too. */
  kink(name: 'min' | 'max', a: number, b: number, located: boolean): number;
  element(list: Float64Array, index: number): number;
}

/** `round` takes halves away from zero. */
export function unlocatedJump(
  algebra: Pick<Algebra, 'literal' | 'unary' | 'binary'>,
  name: JumpName,
  a: number,
): number {
  if (name !== 'round') return algebra.unary(name, a);
  const shifted = algebra.binary('add', algebra.unary('abs', a), algebra.literal(0.5));
  return algebra.binary('multiply', algebra.unary('sign', a), algebra.unary('floor', shifted));
}

export const arithmetic: Algebra = {
  literal: (value) => value,
  unary: (name, a) => UNARY[name](a),
  binary: (name, a, b) => BINARY[name](a, b),
  select: (condition, then, otherwise) => (condition !== 0 ? then : otherwise),
  compare: (name, a, b) => BINARY[name](a, b),
  jump: (name, a) => unlocatedJump(arithmetic, name, a),
  kink: (name, a, b) => BINARY[name](a, b),
  interval: intervalOf,
  element: elementOf,
};
