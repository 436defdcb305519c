/** Functions for control design. They iterate or factorise, so they take parameters only. */
import type { AbstractMatrix } from 'ml-matrix';
import * as linear from '../../linear-algebra/index.js';
import * as systems from '../../linear-algebra/systems.js';
import { refuse } from '../errors.js';
import { numerically } from '../products.js';
import { toNumbers, toSignal, type MatrixLike } from '../signal.js';
import {
  isNumbers,
  plainShape,
  sameValue,
  UNKNOWN,
  withData,
  withNodes,
  type Numbers,
} from '../value.js';
import type { Builtin, Builtins } from './builtin.js';

function onParameters(count: number, run: (...args: AbstractMatrix[]) => MatrixLike): Builtin {
  /**
   * By the first argument. New numbers elsewhere in an expression often leave these as they are.
   */
  const last = new WeakMap<Float64Array, { args: Numbers[]; result: Numbers }>();
  return {
    arity: [count, count],
    apply({ signals }, args, name) {
      if (args.includes(UNKNOWN)) return UNKNOWN;
      const open = name === 'pinv' && args[0].nodes && signals?.pinv(args[0]);
      if (open) return withNodes(plainShape(args[0].cols, args[0].rows), open);
      if (!args.every(isNumbers)) refuse(`${name} works on parameters, not on signals`);
      let known = last.get(args[0].data);
      if (!known?.args.every((arg, i) => sameValue(arg, args[i]))) {
        known = { args, result: toNumbers(numerically(name, () => run(...args.map(toSignal)))) };
        last.set(args[0].data, known);
      }
      return withData(known.result, known.result.data.slice());
    },
  };
}

const realParts = (matrix: AbstractMatrix) => linear.eigenvalues(matrix).map(({ re }) => re);

/** A row if both are rows, and else a column. */
function convolved(a: AbstractMatrix, b: AbstractMatrix): MatrixLike {
  if (![a, b].every((list) => list.isVector() && list.size > 0))
    throw new linear.LinearAlgebraError('it takes two lists of coefficients');
  const [left, right] = [a.to1DArray(), b.to1DArray()];
  const product = new Array<number>(left.length + right.length - 1).fill(0);
  left.forEach((x, i) => right.forEach((y, j) => (product[i + j] += x * y)));
  return a.rows === 1 && b.rows === 1 ? [product] : product;
}

export const design: Builtins = {
  pinv: onParameters(1, linear.pinv),
  rank: onParameters(1, linear.rank),
  svd: onParameters(1, linear.singularValues),
  eigmin: onParameters(1, (matrix) => Math.min(...realParts(matrix))),
  eigmax: onParameters(1, (matrix) => Math.max(...realParts(matrix))),
  eig: onParameters(1, (matrix) => linear.eigenvalues(matrix).map(({ re, im }) => [re, im])),
  expm: onParameters(1, linear.expm),
  lyap: onParameters(2, linear.lyap),
  lqr: onParameters(4, linear.lqr),
  dlqr: onParameters(4, linear.dlqr),
  place: onParameters(3, systems.placed),
  c2d: onParameters(3, (A, B, period) =>
    systems.discretised(A, B, period.size === 1 ? period.get(0, 0) : NaN),
  ),
  ctrb: onParameters(2, systems.controllability),
  obsv: onParameters(2, systems.observability),
  conv: onParameters(2, convolved),
};
