import { Matrix, type AbstractMatrix } from 'ml-matrix';

type Entry = (row: number, column: number) => number;

export function tabulate(rows: number, columns: number, entry: Entry): Matrix {
  const result = new Matrix(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.set(i, j, entry(i, j));
  }
  return result;
}

/** The largest magnitude, or NaN if any entry is NaN. */
export function largestEntry(A: AbstractMatrix): number {
  let largest = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.columns; j++) largest = Math.max(largest, Math.abs(A.get(i, j)));
  }
  return largest;
}

export function symmetricPart(A: AbstractMatrix): Matrix {
  return tabulate(A.rows, A.rows, (i, j) => A.get(i, j) / 2 + A.get(j, i) / 2);
}

/** Assembles a matrix from equally sized blocks, given row by row. */
export function fromBlocks(blocks: AbstractMatrix[][]): Matrix {
  const { rows, columns } = blocks[0][0];
  return tabulate(rows * blocks.length, columns * blocks[0].length, (i, j) =>
    blocks[Math.floor(i / rows)][Math.floor(j / columns)].get(i % rows, j % columns),
  );
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
