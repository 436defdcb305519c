/** Functions that measure, make and rearrange matrices. */
import { computeEach, type Context } from '../context.js';
import { refuse } from '../errors.js';
import { wholeNumber } from '../indexing.js';
import { determinantOf, identity, invert } from '../products.js';
import { rearrange, reshape } from '../structure.js';
import {
  checkedShape,
  isNumbers,
  isVector,
  scalar,
  SCALAR,
  sizeOf,
  UNKNOWN,
  withData,
  type Shape,
  type Value,
} from '../value.js';
import type { Builtin, Builtins } from './builtin.js';

/** A function whose result has no known shape until all its arguments have one. */
const onceKnown = (least: number, most: number, apply: Builtin['apply']): Builtin => ({
  arity: [least, most],
  apply: (context, args, name) => (args.includes(UNKNOWN) ? UNKNOWN : apply(context, args, name)),
});

const measure = (of: (shape: Shape) => number) =>
  onceKnown(1, 1, (_, [value]) => scalar(of(value), true));

const size = onceKnown(1, 1, (_, [{ rows, cols }]) => {
  const data = new Float64Array(2);
  data[0] = rows;
  data[1] = cols;
  return withData(checkedShape(2, 1), data, true);
});

/** `zeros(n)` is a column, `zeros(r, c)` a matrix, and `zeros(size(x))` shaped as x. */
const filled = (element: number) =>
  onceKnown(1, 2, (_, args, name) => {
    const [first] = args;
    const isPair = args.length === 1 && isNumbers(first) && sizeOf(first) === 2;
    const sizes = isPair ? [scalar(first.data[0]), scalar(first.data[1])] : args;
    const [rows, cols = 1] = sizes.map((size) => wholeNumber(size, `a size in ${name}`));
    const shape = checkedShape(rows, cols);
    return withData(shape, new Float64Array(sizeOf(shape)).fill(element), true);
  });

function diagonal(context: Context, value: Value): Value {
  if (!isVector(value)) {
    const shape = { rows: Math.min(value.rows, value.cols), cols: 1 };
    return rearrange(context, value, shape, (i) => i * value.cols + i);
  }
  const size = sizeOf(value);
  const source = (i: number) => (i % (size + 1) === 0 ? i / (size + 1) : -1);
  return rearrange(context, value, checkedShape(size, size), source);
}

function kronecker(context: Context, left: Value, right: Value): Value {
  const shape = checkedShape(left.rows * right.rows, left.cols * right.cols);
  return computeEach(context, shape, [left, right], (algebra, [a, b], index) => {
    const [row, col] = [Math.floor(index / shape.cols), index % shape.cols];
    const outer = a[Math.floor(row / right.rows) * left.cols + Math.floor(col / right.cols)];
    return algebra.binary(
      'multiply',
      outer,
      b[(row % right.rows) * right.cols + (col % right.cols)],
    );
  });
}

const linspace = onceKnown(3, 3, (_, [from, to, count]) => {
  if (!isNumbers(from) || !isNumbers(to) || sizeOf(from) * sizeOf(to) !== 1) {
    refuse('linspace needs two fixed numbers and a count');
  }
  const shape = checkedShape(wholeNumber(count, 'the count in linspace'), 1);
  const [first, last] = [from.data[0], to.data[0]];
  const at = (i: number) =>
    i === shape.rows - 1 ? last : first + ((last - first) * i) / (shape.rows - 1);
  return withData(
    shape,
    Float64Array.from({ length: shape.rows }, (_, i) => at(i)),
  );
});

export const matrices: Builtins = {
  len: measure(sizeOf),
  rows: measure((shape) => shape.rows),
  cols: measure((shape) => shape.cols),
  size,
  zeros: filled(0),
  ones: filled(1),
  eye: onceKnown(1, 1, (_, [size]) => identity(wholeNumber(size, 'the size in eye'))),
  linspace,
  diag: onceKnown(1, 1, (context, [value]) => diagonal(context, value)),
  kron: onceKnown(2, 2, (context, [left, right]) => kronecker(context, left, right)),
  vec: onceKnown(1, 1, (context, [value]) => reshape(context, value, sizeOf(value), 1)),
  reshape: {
    arity: [3, 3],
    apply(context, [value, ...sizes]) {
      if (sizes.includes(UNKNOWN)) return UNKNOWN;
      const [rows, cols] = sizes.map((size) => wholeNumber(size, 'a size in reshape'));
      return reshape(context, value, rows, cols);
    },
  },
  inv: { arity: [1, 1], apply: (context, [matrix]) => invert(context, matrix) },
  det: {
    arity: [1, 1],
    apply: (context, [matrix]) => (matrix === UNKNOWN ? SCALAR : determinantOf(context, matrix)),
  },
};
