import { refuse } from './errors.js';
import { LIMITS } from './limits.js';
import { counted, grouped } from './wording.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
  /** Cut from a matrix by two ranges: reported as a list of rows even with one column. */
  readonly keepsAxes?: boolean;
}

/**
 * A matrix, row by row. It has `data` if its numbers are known before the run, `nodes` if it is a
 * signal, and neither while only shapes are being worked out.
 */
export interface Value extends Shape {
  readonly data?: Float64Array;
  readonly nodes?: readonly number[];
  /** Written out in an equation, so that no change of parameters can alter it. */
  readonly literal?: boolean;
}

export interface Numbers extends Value {
  readonly data: Float64Array;
}

/** Numbers as JSON holds them: a number, a list (a column), or a list of rows. */
export type Sample = number | number[] | number[][];

/** Stands for a signal in a feedback path whose shape is not yet known. */
export const UNKNOWN: Value = { rows: -1, cols: -1, keepsAxes: undefined };
export const SCALAR: Shape = { rows: 1, cols: 1, keepsAxes: undefined };

export const sizeOf = (shape: Shape) => shape.rows * shape.cols;
export const isScalar = (shape: Shape) => shape.rows === 1 && shape.cols === 1;
export const isVector = (shape: Shape) => shape.rows === 1 || shape.cols === 1;
export const isNumbers = (value: Value): value is Numbers => value.data !== undefined;
export const isBlank = (value: Value) => value.data === undefined && value.nodes === undefined;
export const sameShape = (a: Shape, b: Shape) => a.rows === b.rows && a.cols === b.cols;

export function sameNumbers(a: Float64Array, b: Float64Array): boolean {
  let i = 0;
  while (i < a.length && Object.is(a[i], b[i])) i++;
  return i === a.length && i === b.length;
}

export const sameForm = (a: Value, b: Value) =>
  sameShape(a, b) && !a.keepsAxes === !b.keepsAxes && !a.literal === !b.literal;

export const sameValue = (a: Numbers, b: Numbers) => sameForm(a, b) && sameNumbers(a.data, b.data);

/** A count that was read from numbers is a double to V8, and would make every shape hold such. */
const small = (count: number) => ((count | 0) === count ? count | 0 : count);

export const plainShape = (rows: number, cols: number, keepsAxes?: boolean): Shape =>
  rows === 1 && cols === 1 && !keepsAxes
    ? SCALAR
    : { rows: small(rows), cols: small(cols), keepsAxes };

export const shapeOf = (value: Value): Shape =>
  value === UNKNOWN ? value : plainShape(value.rows, value.cols, value.keepsAxes);

export function checkedShape(rows: number, cols: number, keepsAxes?: boolean): Shape {
  if (Math.max(rows, cols, rows * cols) > LIMITS.matrixElements) {
    refuse(
      `a ${rows}x${cols} matrix is over the limit of ${grouped(LIMITS.matrixElements)} elements`,
    );
  }
  return plainShape(rows, cols, keepsAxes);
}

// A value spread from its shape gets a hidden class of its own, which slows all its readers.
export const withData = (shape: Shape, data: Float64Array, literal = false): Numbers => ({
  rows: shape.rows,
  cols: shape.cols,
  keepsAxes: shape.keepsAxes,
  data,
  literal,
});

export const withNodes = (shape: Shape, nodes: readonly number[]): Value => ({
  rows: shape.rows,
  cols: shape.cols,
  keepsAxes: shape.keepsAxes,
  nodes,
});

export function scalar(value: number, literal = false): Numbers {
  const data = new Float64Array(1);
  data[0] = value;
  return withData(SCALAR, data, literal);
}

export const dimensions = (shape: Shape) => `${shape.rows}x${shape.cols}`;

/** Completes "x ...": "is a scalar", "has 3 elements" or "is 2x3". */
export function describeShape(shape: Shape): string {
  if (isScalar(shape)) return 'is a scalar';
  return shape.cols === 1 ? `has ${counted(shape.rows, 'element')}` : `is ${dimensions(shape)}`;
}

/** Reads a sample of the given shape from `data`, starting at `offset`. */
export function toSample(shape: Shape, data: ArrayLike<number>, offset = 0): Sample {
  const run = (start: number, length: number) => {
    const numbers = new Array<number>(length);
    for (let i = 0; i < length; i++) numbers[i] = data[start + i];
    return numbers;
  };
  if (shape.cols !== 1 || shape.keepsAxes) {
    return Array.from({ length: shape.rows }, (_, row) =>
      run(offset + row * shape.cols, shape.cols),
    );
  }
  return shape.rows === 1 ? data[offset] : run(offset, shape.rows);
}

export function fromSample(sample: number | ArrayLike<number> | ArrayLike<number>[]): Numbers {
  if (typeof sample === 'number') return scalar(sample);
  if (sample.length === 0 || typeof sample[0] === 'number') {
    return withData(checkedShape(sample.length, 1), new Float64Array(sample as number[]));
  }
  const rows = sample as ArrayLike<number>[];
  const shape = checkedShape(rows.length, rows[0].length);
  const data = new Float64Array(sizeOf(shape));
  rows.forEach((row, index) => {
    if (row.length !== shape.cols) {
      refuse(`row ${index} has ${counted(row.length, 'element')}, but row 0 has ${shape.cols}`);
    }
    data.set(row, index * shape.cols);
  });
  return withData(shape, data);
}

/** The name of element `index` of a signal: `y`, `e[0]` or `Kx[1,0]`. */
export function elementName(name: string, shape: Shape, index: number): string {
  if (shape.cols !== 1 || shape.keepsAxes) {
    return `${name}[${Math.floor(index / shape.cols)},${index % shape.cols}]`;
  }
  return shape.rows === 1 ? name : `${name}[${index}]`;
}
