/** Linear systems that may be sampled and may hold delays, and ways to connect them. */
import { Withheld } from '../language/errors.js';
import { components } from '../language/order.js';

/**
 * One matrix for all. Its columns are the states, what comes out of each delay, and the inputs. Its
 * rows are the states' slopes or next values, what goes into each delay, and the outputs.
 */
export interface System {
  readonly matrix: readonly (readonly number[])[];
  readonly states: number;
  /** In seconds. In a sampled system each is a whole number of periods. */
  readonly delays: readonly number[];
  readonly inputs: number;
  readonly period: number | null;
}

/** A sum that is this much smaller than its terms is their rounding. */
const CANCELLED = 8 * Number.EPSILON;

export function plus(a: number, b: number): number {
  const sum = a + b;
  return Math.abs(sum) < CANCELLED * Math.abs(a) ? 0 : sum;
}

export const range = (length: number, first = 0) => Array.from({ length }, (_, i) => first + i);
export const zeroRow = (length: number) => new Array<number>(length).fill(0);
export const innerOf = ({ states, delays }: System) => states + delays.length;
export const outputsOf = (system: System) => system.matrix.length - innerOf(system);
export const totalDelay = ({ delays }: System) => delays.reduce((sum, delay) => sum + delay, 0);

export const picked = (matrix: System['matrix'], rows: number[], columns = rows) =>
  rows.map((row) => columns.map((column) => matrix[row][column] + 0));

export const stateMatrixOf = ({ matrix, states }: System) => picked(matrix, range(states));

/** Groups of the first `size` variables that read each other, each after those that it reads. */
export const blocksOf = (matrix: System['matrix'], size: number) =>
  components(range(size), (row) => range(size).filter((column) => matrix[row][column] !== 0));

/** With only some of its states and delays, which must rise, and of its inputs and outputs. */
export function partOf(
  system: System,
  inner: number[],
  inputs = range(system.inputs),
  outputs = range(outputsOf(system)),
): System {
  const { matrix, states, delays, period } = system;
  const after = (indices: number[]) => [...inner, ...indices.map((i) => innerOf(system) + i)];
  return {
    matrix: picked(matrix, after(outputs), after(inputs)),
    states: inner.filter((i) => i < states).length,
    delays: inner.flatMap((i) => (i < states ? [] : delays[i - states])),
    inputs: inputs.length,
    period,
  };
}

/** The states and delays that lie on a path from an input to an output. */
function onPath(system: System): number[] {
  const { matrix } = system;
  const inner = range(innerOf(system));
  const spread = (ends: number[], entry: (from: number, to: number) => number) => {
    const reached = new Set(inner.filter((to) => ends.some((end) => entry(end, to) !== 0)));
    for (const from of reached) for (const to of inner) if (entry(from, to) !== 0) reached.add(to);
    return reached;
  };
  const driven = spread(range(system.inputs, inner.length), (from, to) => matrix[to][from]);
  const seen = spread(range(outputsOf(system), inner.length), (from, to) => matrix[from][to]);
  return inner.filter((i) => driven.has(i) && seen.has(i));
}

export const coreOf = (system: System) => partOf(system, onPath(system));

export const pathOf = (system: System, output: number, input: number) =>
  coreOf(partOf(system, range(innerOf(system)), [input], [output]));

/** The delays taken out, so that their ends are its first inputs and outputs. */
export const withoutDelays = (system: System): System => ({
  ...system,
  delays: [],
  inputs: system.delays.length + system.inputs,
});

/** Solves for `count` variables from `first` on, each of which equals its row, and drops them. */
export function eliminated(matrix: System['matrix'], first: number, count: number): number[][] {
  const rows = matrix.map((row) => [...row]);
  for (const index of range(count, first)) {
    const pivot = plus(1, -rows[index][index]);
    if (pivot === 0)
      throw new Withheld('a loop with no lag has a gain of exactly 1, and so has no solution');
    const solved = rows[index].map((entry, column) => (column === index ? 0 : entry / pivot));
    for (const row of rows) {
      const weight = row[index];
      if (weight === 0) continue;
      row[index] = 0;
      solved.forEach((entry, column) => (row[column] = plus(row[column], weight * entry)));
    }
  }
  return rows.toSpliced(first, count).map((row) => row.toSpliced(first, count));
}

/** Every delay is a wire. */
export const undelayed = (system: System): System => ({
  ...system,
  matrix: eliminated(system.matrix, system.states, system.delays.length),
  delays: [],
});

/**
 * Closes a loop gain L round `gain`: from a change that is added at the wire to the signal after
 * it, which is 1/(1 + gain L), or to what comes back, negated, which is the rest of 1.
 */
export function closed(loop: System, to: 'sensitivity' | 'complement', gain = 1): System {
  const [inner, { inputs }] = [innerOf(loop), loop];
  const unit = (at: number) => range(inputs).map((i) => Number(i === at));
  const back = loop.matrix.slice(inner).map((row) => row.map((entry) => gain * entry));
  const rows = [
    ...loop.matrix.slice(0, inner).map((row) => [...row, ...zeroRow(inputs)]),
    ...back.map((row, i) => [...row.map((entry) => -entry), ...unit(i)]),
    ...back.map((row, i) => [
      ...(to === 'complement' ? row : [...zeroRow(inner), ...unit(i)]),
      ...zeroRow(inputs),
    ]),
  ];
  return { ...loop, matrix: eliminated(rows, inner, inputs) };
}
