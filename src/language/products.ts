/** Matrix products, powers and solves. */
import { determinant, LinearAlgebraError, solve } from '../linear-algebra/index.js';
import { compute, foresee, type Context } from './context.js';
import { binaryFormula, elementwise } from './elementwise.js';
import { refuse } from './errors.js';
import type { Algebra } from './scalar.js';
import { toNumbers, toSignal } from './signal.js';
import { transpose } from './structure.js';
import {
  checkedShape,
  dimensions,
  isBlank,
  isNumbers,
  isScalar,
  sameShape,
  SCALAR,
  sizeOf,
  UNKNOWN,
  withData,
  withNodes,
  type Numbers,
  type Value,
} from './value.js';

/** Up to this many terms a product is written out, which keeps its feedthrough exact. */
const LARGEST_UNROLLED = 4096;
/** A loop also multiplies by zeros, so sparser matrices than this are written out for longer. */
const SPARSE = 0.1;
const LARGEST_UNROLLED_SPARSE = 500_000;

/** Runs numerical linear algebra, reporting its refusals as faults of the expression. */
export function numerically<T>(what: string, run: () => T): T {
  try {
    return run();
  } catch (error) {
    if (error instanceof LinearAlgebraError) refuse(`${what}: ${error.message}`);
    throw error;
  }
}

export function identity(size: number): Numbers {
  const shape = checkedShape(size, size);
  const data = new Float64Array(sizeOf(shape));
  for (let i = 0; i < size; i++) data[i * size + i] = 1;
  return withData(shape, data, true);
}

function density(value: Value): number {
  if (!isNumbers(value)) return 1;
  let nonzeros = 0;
  for (const element of value.data) nonzeros += element === 0 ? 0 : 1;
  return nonzeros / value.data.length;
}

function runsAsLoop(left: Value, right: Value): boolean {
  const terms = sizeOf(left) * right.cols;
  if (terms <= LARGEST_UNROLLED || (isNumbers(left) && isNumbers(right))) return false;
  const filled = density(left) * density(right);
  return terms * filled > (filled < SPARSE ? LARGEST_UNROLLED_SPARSE : LARGEST_UNROLLED);
}

function multiplyNumbers(left: Numbers, right: Numbers): Numbers {
  const shape = checkedShape(left.rows, right.cols);
  const data = new Float64Array(sizeOf(shape));
  for (let row = 0; row < left.rows; row++) {
    for (let k = 0; k < left.cols; k++) {
      const factor = left.data[row * left.cols + k];
      if (factor === 0) continue;
      for (let col = 0; col < right.cols; col++) {
        data[row * right.cols + col] += factor * right.data[k * right.cols + col];
      }
    }
  }
  return withData(shape, data, left.literal && right.literal);
}

function guessProduct(context: Context, left: Value, right: Value): Value {
  const known = left === UNKNOWN ? right : left;
  if (known === UNKNOWN || isScalar(known)) return UNKNOWN;
  context.onGuess?.();
  return right === UNKNOWN ? { rows: left.rows, cols: 1 } : { rows: right.rows, cols: right.cols };
}

export function multiply(context: Context, left: Value, right: Value): Value {
  if (left === UNKNOWN || right === UNKNOWN) return guessProduct(context, left, right);
  if (isScalar(left) || isScalar(right)) {
    return elementwise(context, '*', [left, right], binaryFormula('multiply'));
  }
  if (left.cols !== right.rows) {
    const hint = sameShape(left, right) ? '. Write .* to multiply element by element.' : '';
    refuse(`cannot multiply ${dimensions(left)} by ${dimensions(right)}${hint}`);
  }
  if (isNumbers(left) && isNumbers(right)) return multiplyNumbers(left, right);
  const shape = checkedShape(left.rows, right.cols);
  foresee(context, [left, right], sizeOf(shape));
  if (isBlank(left) || isBlank(right)) return shape;
  const { signals } = context;
  const looped = signals && runsAsLoop(left, right) && signals.product(left, right);
  if (looped) return withNodes(shape, looped);
  return compute(context, shape, [left, right], (algebra, [a, b], out) => {
    const zero = algebra.literal(0);
    for (let row = 0; row < shape.rows; row++) {
      for (let col = 0; col < shape.cols; col++) {
        let sum = zero;
        for (let k = 0; k < left.cols; k++) {
          const factor = a[row * left.cols + k];
          if (factor === zero) continue;
          sum = algebra.binary(
            'add',
            sum,
            algebra.binary('multiply', factor, b[k * shape.cols + col]),
          );
        }
        out[row * shape.cols + col] = sum;
      }
    }
  });
}

/**
 * Gaussian elimination of `rows` in place, with partial pivoting written as selections so that it
 * works on signals. Gives the determinant of their square part.
 */
function eliminate(algebra: Algebra, rows: number[][]): number {
  let product = algebra.literal(1);
  rows.forEach((pivot, k) => {
    const below = rows.slice(k + 1);
    for (const row of below) {
      const swap = algebra.binary(
        'less',
        algebra.unary('abs', pivot[k]),
        algebra.unary('abs', row[k]),
      );
      product = algebra.select(swap, algebra.unary('negate', product), product);
      for (let col = k; col < row.length; col++) {
        const [upper, lower] = [pivot[col], row[col]];
        pivot[col] = algebra.select(swap, lower, upper);
        row[col] = algebra.select(swap, upper, lower);
      }
    }
    product = algebra.binary('multiply', product, pivot[k]);
    // A zero pivot has only zeros below it; dividing by 1 keeps the determinant 0, not NaN.
    const divisor = algebra.select(pivot[k], pivot[k], algebra.literal(1));
    for (const row of below) {
      const factor = algebra.binary('divide', row[k], divisor);
      for (let col = k + 1; col < row.length; col++) {
        row[col] = algebra.binary(
          'subtract',
          row[col],
          algebra.binary('multiply', factor, pivot[col]),
        );
      }
    }
  });
  return product;
}

/** Each element that a pivot passes takes two selections, a product and a difference. */
const costOfElimination = (size: number, moreCols: number) =>
  4 * size ** 2 * (size / 3 + moreCols / 2);

const rowOf = (elements: ArrayLike<number>, row: number, cols: number) =>
  Array.from({ length: cols }, (_, col) => elements[row * cols + col]);

export function requireSquare(what: string, value: Value): void {
  if (value.rows !== value.cols) refuse(`${what} needs a square matrix, not ${dimensions(value)}`);
}

export function determinantOf(context: Context, matrix: Value): Value {
  requireSquare('det', matrix);
  if (isNumbers(matrix)) return toNumbers(numerically('det', () => determinant(toSignal(matrix))));
  foresee(context, [matrix], costOfElimination(matrix.rows, 0));
  return compute(context, SCALAR, [matrix], (algebra, [elements], out) => {
    const rows = Array.from({ length: matrix.rows }, (_, row) => rowOf(elements, row, matrix.cols));
    out[0] = eliminate(algebra, rows);
  });
}

function solveSquare(context: Context, matrix: Value, right: Value): Value {
  const { rows: size, cols } = right;
  foresee(context, [matrix, right], costOfElimination(size, cols));
  return compute(context, { rows: size, cols }, [matrix, right], (algebra, [a, b], out) => {
    const rows = Array.from({ length: size }, (_, i) => [
      ...rowOf(a, i, size),
      ...rowOf(b, i, cols),
    ]);
    eliminate(algebra, rows);
    for (let col = 0; col < cols; col++) {
      for (let i = size - 1; i >= 0; i--) {
        let rest = rows[i][size + col];
        for (let k = i + 1; k < size; k++) {
          rest = algebra.binary(
            'subtract',
            rest,
            algebra.binary('multiply', rows[i][k], out[k * cols + col]),
          );
        }
        out[i * cols + col] = algebra.binary('divide', rest, rows[i][i]);
      }
    }
  });
}

/** `matrix \ right`: exact if square, least squares if tall, least norm if wide. */
export function leftDivide(context: Context, matrix: Value, right: Value, what = '\\'): Value {
  if (matrix === UNKNOWN) return UNKNOWN;
  if (isScalar(matrix)) return elementwise(context, what, [right, matrix], binaryFormula('divide'));
  if (right === UNKNOWN)
    return guessProduct(context, { rows: matrix.cols, cols: matrix.rows }, right);
  if (matrix.rows !== right.rows) {
    refuse(`cannot solve ${dimensions(matrix)} \\ ${dimensions(right)}: the rows differ`);
  }
  if (isNumbers(matrix)) {
    const known = isNumbers(right) ? right : identity(matrix.rows);
    const solution = toNumbers(numerically(what, () => solve(toSignal(matrix), toSignal(known))));
    return known === right ? solution : multiply(context, solution, right);
  }
  if (matrix.rows === matrix.cols) return solveSquare(context, matrix, right);
  const flipped = transpose(context, matrix);
  if (matrix.rows > matrix.cols) {
    return solveSquare(
      context,
      multiply(context, flipped, matrix),
      multiply(context, flipped, right),
    );
  }
  return multiply(
    context,
    flipped,
    solveSquare(context, multiply(context, matrix, flipped), right),
  );
}

export function divide(context: Context, left: Value, right: Value): Value {
  if (right === UNKNOWN) {
    context.onGuess?.();
    return divide(context, left, SCALAR);
  }
  if (isScalar(right)) return elementwise(context, '/', [left, right], binaryFormula('divide'));
  if (left === UNKNOWN) return UNKNOWN;
  if (right.rows !== right.cols || left.cols !== right.cols) {
    const sizes = `${dimensions(left)} by ${dimensions(right)}`;
    refuse(`cannot divide ${sizes}. Write ./ to divide element by element.`);
  }
  const flipped = leftDivide(context, transpose(context, right), transpose(context, left), '/');
  return transpose(context, flipped);
}

export function invert(context: Context, matrix: Value): Value {
  if (matrix === UNKNOWN) return UNKNOWN;
  requireSquare('inv', matrix);
  return leftDivide(context, matrix, identity(matrix.rows), 'inv');
}

export function power(context: Context, base: Value, exponent: Value): Value {
  if (base === UNKNOWN) return UNKNOWN;
  if ((exponent !== UNKNOWN && !isScalar(exponent)) || base.rows !== base.cols) {
    refuse('^ needs a scalar or a square matrix, and a scalar power. Write .^ for each element.');
  }
  if (isScalar(base)) {
    return exponent === UNKNOWN
      ? SCALAR
      : elementwise(context, '^', [base, exponent], binaryFormula('pow'));
  }
  const times = exponent.data?.[0] ?? NaN;
  if (!Number.isSafeInteger(times)) refuse('a matrix can be raised only to a fixed whole power');
  let result: Value = identity(base.rows);
  let square = times < 0 ? invert(context, base) : base;
  for (let rest = Math.abs(times); rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = multiply(context, result, square);
    if (rest > 1) square = multiply(context, square, square);
  }
  return result;
}
