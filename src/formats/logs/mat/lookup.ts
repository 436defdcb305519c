/** What a column means in a MAT file: `speed`, `rig.speed`, `y(:,2)`, `y(2,:)` or a number. */
import { suggestion } from '../../../language/wording.js';
import { columnsNamed } from '../headings.js';
import { shown, type Column } from '../table.js';
import type { Numerals } from './elements.js';
import { isNumeric, type Leaf, type NumericArray, type Variable } from './variables.js';

export interface Vector extends Numerals {
  readonly path: string;
}

/** A vector has one column, however it was saved. */
export interface Matrix {
  readonly path: string;
  readonly rows: number;
  readonly cols: number;
  readonly numerals: Numerals;
}

/** Why a name leads to no numbers. */
export class Unmatched extends Error {}

const SLICE = /^(.+)\((?::,(\d+)|(\d+),:)\)$/;

export const lastNameOf = (path: string) => path.slice(path.lastIndexOf('.') + 1);

/** Simulink saves a vector signal as m by 1 by samples, so sizes of 1 do not count. */
const longSizes = ({ sizes }: NumericArray) => sizes.filter((size) => size > 1);

export const columnOf = ({ path, rows, cols, numerals }: Matrix, index: number): Vector => ({
  path: cols === 1 ? path : `${path}(:,${index + 1})`,
  length: rows,
  at: (row) => numerals.at(index * rows + row),
});

export const rowOf = ({ path, rows, cols, numerals }: Matrix, index: number): Vector => ({
  path: `${path}(${index + 1},:)`,
  length: cols,
  at: (column) => numerals.at(column * rows + index),
});

function leafNamed(variables: readonly Variable[], name: string): Leaf {
  const root = variables.findLast((variable) => variable.name === name.split(/[.({]/)[0]);
  const leaves = root?.leaves() ?? variables.flatMap((variable) => variable.leaves());
  const paths = leaves.map(({ path }) => path);
  const where = (fits: (path: string) => boolean) => {
    const places = paths.flatMap((path, i) => (fits(path) ? [i] : []));
    return places.length > 0 ? places : undefined;
  };
  const [found, other] =
    where((path) => path === name) ??
    where((path) => path.toLowerCase() === name.toLowerCase()) ??
    columnsNamed(paths.map(lastNameOf), name);
  if (other !== undefined) {
    const both = `${shown(paths[found])} and ${shown(paths[other])}`;
    throw new Unmatched(`${shown(name)} fits both ${both}. Give the whole name.`);
  }
  if (found !== undefined) return leaves[found];
  const names = paths.map((path) => shown(path).slice(1, -1));
  const hint = suggestion(name, names, 'The file has');
  throw new Unmatched(`there is no array ${shown(name)}${hint}`);
}

function matrixOf(leaf: Leaf): Matrix {
  if (!isNumeric(leaf)) throw new Unmatched(`${shown(leaf.path)} ${leaf.complaint}`);
  const [rows = 1, cols = 1, more] = longSizes(leaf);
  if (more === undefined) return { ...leaf, rows, cols };
  const sizes = leaf.sizes.join('x');
  throw new Unmatched(`${shown(leaf.path)} is ${sizes}. Reshape it to a row for each sample.`);
}

function slice(matrix: Matrix, what: 'column' | 'row', place: number): Matrix {
  const { path, rows, cols } = matrix;
  if (place < 1 || place > (what === 'row' ? rows : cols)) {
    throw new Unmatched(`${shown(path)} is ${rows}x${cols}, so it has no ${what} ${place}`);
  }
  const vector = (what === 'row' ? rowOf : columnOf)(matrix, place - 1);
  return { path: vector.path, rows: vector.length, cols: 1, numerals: vector };
}

function onlyMatrix(variables: readonly Variable[]): Matrix {
  const arrays = variables.flatMap((variable) => variable.leaves()).filter(isNumeric);
  const matrices = arrays.filter((array) => longSizes(array).length > 1);
  const [only, other] = matrices.length > 0 ? matrices : arrays.filter((a) => longSizes(a)[0]);
  if (only && !other) return matrixOf(only);
  const advice = 'Give names, such as "t" or "data(:,2)".';
  throw new Unmatched(`columns have numbers only in a file with one matrix. ${advice}`);
}

export function lookUp(variables: readonly Variable[], column: Column): Matrix {
  if (typeof column === 'number') return slice(onlyMatrix(variables), 'column', column);
  const [, name, down, across] = SLICE.exec(column.replaceAll(' ', '')) ?? [];
  if (name === undefined) return matrixOf(leafNamed(variables, column.trim()));
  const leaf = leafNamed(variables, name);
  const matrix = matrixOf(leaf);
  // An index means what it does in MATLAB, where a vector is a row or a column.
  const isRow = isNumeric(leaf) && leaf.sizes.length === 2 && leaf.sizes[0] === 1;
  const saved = isRow ? { ...matrix, rows: 1, cols: matrix.rows } : matrix;
  return down ? slice(saved, 'column', Number(down)) : slice(saved, 'row', Number(across));
}
