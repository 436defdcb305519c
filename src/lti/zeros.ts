/**
 * Invariant zeros, by the reduction of Emami-Naeini and Van Dooren (1982). It is done by
 * elimination and not by rotations, so that entries which are zero stay so.
 */
import type { Complex } from './complex.js';
import { leastStableFirst, polesOf } from './poles.js';
import { arranged } from './response.js';
import { range, type System } from './system.js';

/** An entry below this share of the terms that made it is their rounding. */
const CANCELLED = 1e-13;

/** With the sum of the sizes of its terms. */
interface Entry {
  value: number;
  terms: number;
}

interface Pencil {
  rows: Entry[][];
  states: number;
  columns: number;
}

const added = (row: Entry[], weight: number, other: Entry[]) =>
  weight === 0
    ? row
    : row.map((entry, j) => {
        const value = entry.value + weight * other[j].value;
        const terms = entry.terms + Math.abs(weight * other[j].value);
        return Math.abs(value) <= CANCELLED * terms ? { value: 0, terms: 0 } : { value, terms };
      });

/** The column of the largest entry from `from` up to `to`, if any is not zero. */
function pivotIn(row: Entry[], from: number, to: number): number | undefined {
  let best: number | undefined;
  for (let j = from; j < to; j++)
    if (Math.abs(row[j].value) > Math.abs(best === undefined ? 0 : row[best].value)) best = j;
  return best;
}

const cleared = (row: Entry[], column: number, by: Entry[]) =>
  added(row, -row[column].value / by[column].value, by);

/**
 * An output that is held at zero pins a state, and its slope is zero too. That ends in a full D.
 */
function reduced(pencil: Pencil): Pencil {
  let { rows, states, columns } = pencil;
  for (let at = states; at < rows.length;) {
    const row = rows[at];
    const direct = pivotIn(row, states, columns);
    const pinned = pivotIn(row, 0, states);
    if (direct !== undefined) {
      rows = rows.map((other, i) => (i > at ? cleared(other, direct, row) : other));
      at++;
    } else if (pinned === undefined) {
      rows = rows.toSpliced(at, 1);
    } else {
      const nothing = row.map(() => ({ value: 0, terms: 0 }));
      const slope = range(states).reduce((sum, i) => added(sum, row[i].value, rows[i]), nothing);
      rows = rows
        .with(at, slope)
        .toSpliced(pinned, 1)
        .map((other) => cleared(other, pinned, row).toSpliced(pinned, 1));
      at = --states;
      columns--;
    }
  }
  return { rows, states, columns };
}

const transposed = ({ rows, states, columns }: Pencil): Pencil => ({
  rows: range(columns).map((j) => rows.map((row) => row[j])),
  states,
  columns: rows.length,
});

/** Of a system with no delays. For one input and output, `gain` leads its numerator. */
export function zerosOf(system: System): { zeros: Complex[]; gain: number } {
  const { period } = system;
  const shift = period === null ? 0 : 1;
  const entries = arranged(system).matrix.map((row, i) =>
    row.map((entry, j) => {
      const value = entry - (i === j && i < system.states ? shift : 0);
      return { value, terms: Math.abs(value) };
    }),
  );
  const whole = { rows: entries, states: system.states, columns: system.states + system.inputs };
  const square = reduced(transposed(reduced(whole)));
  const { states, columns } = square;
  let { rows } = square;
  if (rows.length === states) return { zeros: [], gain: 0 };
  const gain = rows[states][states].value;
  for (let at = states; at < rows.length; at++) {
    const row = rows[at];
    const direct = pivotIn(row, states, columns) ?? states;
    rows = rows.map((other) => (other === row ? row : cleared(other, direct, row)));
  }
  const A = range(states).map((i) => range(states).map((j) => rows[i][j].value));
  const zeros = polesOf(A, null).map(({ re, im }) => ({ re: re + shift, im }));
  return { zeros: leastStableFirst(zeros, period), gain };
}
