import { WrapperMatrix1D, type AbstractMatrix } from 'ml-matrix';
import { fromSample, scalar, withData, type Numbers, type Shape } from './value.js';

/** The value of a port or parameter: an ml-matrix matrix over numbers of its own. */
export class Signal extends WrapperMatrix1D {
  /** The elements, row by row. */
  declare readonly data: Float64Array;

  constructor(shape: Shape, data: Float64Array) {
    super([]);
    const own = this as { rows: number; columns: number; data: Float64Array };
    own.rows = shape.rows;
    own.columns = shape.cols;
    own.data = data;
  }

  /** The first element. */
  get scalar(): number {
    return this.data[0];
  }

  /** Whether every element differs from zero. */
  get isTrue(): boolean {
    return this.data.every((element) => element !== 0);
  }
}

/** Not by `instanceof`, as a block may come from the CommonJS build while this is the ES one. */
export const isSignal = (value: unknown): value is Signal =>
  typeof value === 'object' && value !== null && 'isTrue' in value && 'data' in value;

/** Whatever stands for a matrix in a block's code. A flat list is a column. */
export type MatrixLike =
  number | boolean | ArrayLike<number> | ArrayLike<number>[] | AbstractMatrix;

export const toSignal = (numbers: Numbers) => new Signal(numbers, numbers.data.slice());

export function toNumbers(matrix: MatrixLike): Numbers {
  if (typeof matrix === 'boolean') return fromSample(Number(matrix));
  if (typeof matrix !== 'number' && (typeof matrix !== 'object' || matrix === null)) {
    throw new TypeError(`expected a number, a list or a matrix, not ${JSON.stringify(matrix)}`);
  }
  if (typeof matrix === 'number' || !('columns' in matrix)) return fromSample(matrix);
  const { rows, columns: cols } = matrix;
  if (matrix instanceof Signal) return withData({ rows, cols }, matrix.data.slice());
  const data = new Float64Array(rows * cols);
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) data[row * cols + col] = matrix.get(row, col);
  }
  return withData({ rows, cols }, data);
}

/** The numbers of a parameter, if it is of a kind that equations see. */
export function asNumbers(value: unknown): Numbers | undefined {
  if (isSignal(value)) return withData({ rows: value.rows, cols: value.columns }, value.data);
  return typeof value === 'number' || typeof value === 'boolean'
    ? scalar(Number(value))
    : undefined;
}

/** Parameters for a block's own code, which may change its matrices in place. */
export function withOwnSignals<T extends Readonly<Record<string, unknown>>>(params: T): T {
  const copyOf = (value: unknown) => {
    if (isSignal(value))
      return toSignal({ rows: value.rows, cols: value.columns, data: value.data });
    return Array.isArray(value) ? [...value] : value;
  };
  const own: Record<string, unknown> = {};
  for (const name of Object.keys(params)) own[name] = copyOf(params[name]);
  return own as T;
}
