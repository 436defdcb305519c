/** Finds what a loop cannot tell at all, such as the angle of a shaft of which only the twist acts. */
import { sumOf, type Row } from './dual.js';
import { pathOf, shiftedAlong, without, type Network } from './network.js';

/** What is left of a slope below this share of it has cancelled. */
const CANCELLED = 1e-12;

function less(row: Row, pivot: number, by: Row): Row {
  const rest = sumOf([
    [1, without(row, pivot)],
    [-(row.get(pivot) ?? 0) / (by.get(pivot) ?? 1), without(by, pivot)],
  ]);
  return new Map(
    [...rest].filter(([at, slope]) => Math.abs(slope) > CANCELLED * Math.abs(row.get(at) ?? 0)),
  );
}

/** A direction in `columns` along which all the rows are zero, with 1 at its first variable. */
function nullVectorOf(rows: readonly Row[], columns: readonly number[]): Row | undefined {
  const pivots = new Map<number, Row>();
  for (let row of rows) {
    for (const [pivot, by] of pivots) if (row.has(pivot)) row = less(row, pivot, by);
    const [pivot] = row.keys();
    if (pivot !== undefined) pivots.set(pivot, row);
  }
  const free = columns.find((column) => !pivots.has(column));
  if (free === undefined) return undefined;
  const vector = new Map([[free, 1]]);
  for (const [pivot, row] of [...pivots].reverse()) {
    const sum = [...row].reduce((total, [at, slope]) => total + slope * (vector.get(at) ?? 0), 0);
    if (sum !== 0) vector.set(pivot, -sum / (row.get(pivot) ?? 1));
  }
  return vector;
}

/**
 * If some states can shift together and no block on the path feels it, in its own states or from
 * others, they are counted from one of them. That one is then a running total off the path. An
 * integrator that a zero cancels is no such case, as the block with the zero is fed by it.
 */
export function withoutSymmetries(network: Network): Network {
  const { variables, rows } = network;
  const path = pathOf(network);
  const states = new Set([...path].filter((index) => variables[index].kind === 'state'));
  const parts = [...path].flatMap((index) =>
    [true, false].map((isOwn) => {
      const isPart = (at: number) =>
        states.has(at) && (variables[at].owner === variables[index].owner) === isOwn;
      return new Map([...rows[index]].filter(([at]) => isPart(at)));
    }),
  );
  const direction = nullVectorOf(
    parts,
    [...states].sort((a, b) => a - b),
  );
  if (!direction) return network;
  const [pivot] = direction.keys();
  const shifted = shiftedAlong(network, pivot, without(direction, pivot));
  const cleared = shifted.rows.map((row, index) => (path.has(index) ? without(row, pivot) : row));
  return withoutSymmetries({ ...shifted, rows: cleared });
}
