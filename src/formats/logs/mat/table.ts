/** Sets the chosen arrays of a MAT file side by side. */
import { BlockError } from '../../../diagram/faults.js';
import type { DataFile } from '../../../diagram/files.js';
import { LIMITS } from '../../../language/limits.js';
import { counted, grouped } from '../../../language/wording.js';
import { shown, type Selection, type Table } from '../table.js';
import { causeOf, OverLimit } from '../unpack.js';
import { columnOf, lastNameOf, lookUp, rowOf, Unmatched } from './lookup.js';
import type { Matrix, Vector } from './lookup.js';
import { variablesOf } from './variables.js';

/** The years 2000 to 2100, as MATLAB's `datenum` counts days. */
const DATENUMS = { from: 730486, to: 767011 };
const MOST_SIGNALS = 100_000;

const sized = ({ path, rows, cols }: Matrix) =>
  `${shown(path)} ${cols === 1 ? `has ${counted(rows, 'value')}` : `is ${rows}x${cols}`}`;

/** Samples run down the columns of a matrix, unless only its rows are as long as `leader`. */
function signalsOf(matrix: Matrix, leader: Matrix): Vector[] {
  const { path, rows, cols } = matrix;
  if (matrix === leader && cols > rows) {
    const ways = `${shown(`${path}(1,:)`)} for a row or ${shown(`${path}(:,1)`)} for a column`;
    throw new Unmatched(`${sized(matrix)}, which can be read in two ways. Write ${ways}.`);
  }
  const isDown = rows === leader.rows;
  if (!isDown && (cols === 1 || cols !== leader.rows)) {
    throw new Unmatched(`${sized(matrix)}, but ${sized(leader)}`);
  }
  const length = isDown ? cols : rows;
  if (length > MOST_SIGNALS || rows * cols > LIMITS.matrixElements) {
    const most = `${grouped(MOST_SIGNALS)} signals or ${grouped(LIMITS.matrixElements)} values`;
    throw new OverLimit(`${sized(matrix)}, which is over the limit of ${most}`);
  }
  return Array.from({ length }, (_, i) => (isDown ? columnOf : rowOf)(matrix, i));
}

function vectorsOf({ bytes }: DataFile, { time, columns }: Selection): Vector[] {
  const variables = variablesOf(bytes);
  const asked = time === undefined ? columns : [time, ...columns];
  const matrices = asked.map((column) => lookUp(variables, column));
  const [first] = matrices;
  if (time !== undefined && first.cols > 1) {
    const example = `${first.path}(${first.rows < first.cols ? '1,:' : ':,1'})`;
    throw new Unmatched(`${sized(first)}, but times are a vector, such as ${shown(example)}`);
  }
  const leader = matrices.find(({ cols }) => cols === 1) ?? first;
  return matrices.flatMap((matrix) => signalsOf(matrix, leader));
}

/** There are no lines, so the message gives the sample's number. The names stand at 0. */
const faultsIn = (file: string) => (sample: number, message: string) =>
  new BlockError(sample > 0 ? `at sample ${sample}, ${message}` : message, { file });

export function matTable(file: DataFile, selection: Selection): Table {
  const faultAt = faultsIn(file.name);
  let vectors: Vector[];
  try {
    vectors = vectorsOf(file, selection);
  } catch (error) {
    if (error instanceof Unmatched) throw faultAt(0, error.message);
    throw faultAt(0, `this MAT file cannot be read: ${causeOf(error)}`);
  }
  const times = selection.time === undefined ? [] : [0];
  return {
    faultAt,
    times,
    signals: [...vectors.keys()].slice(times.length),
    heads: [{ line: 0, cells: vectors.map(({ path }) => lastNameOf(path)) }],
    titles: [],
    label: (column) => shown(vectors[column].path),
    mayCountDays: (_, first) => first >= DATENUMS.from && first < DATENUMS.to,
    *rows() {
      for (let row = 0; row < vectors[0].length; row++) {
        yield { line: row + 1, cells: vectors.map((vector) => vector.at(row)) };
      }
    },
  };
}
