/** A diagram as linear equations between its variables, and ways to walk and rewire them. */
import { Withheld } from '../language/errors.js';
import { components } from '../language/order.js';
import { plus, range } from '../lti/system.js';
import { sumOf, type Gap, type Row } from './dual.js';
import type { Variable } from './variables.js';

/** A way in which one variable moves another, but with no slope. */
export interface Hidden extends Gap {
  readonly from: number;
  readonly to: number;
}

export interface Network {
  readonly variables: readonly Variable[];
  /** The equation of each. */
  readonly rows: readonly Row[];
  readonly hidden: readonly Hidden[];
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

export const isSampled = ({ kind }: Variable) => kind === 'held' || kind === 'sampled';

/** Whether it has a past. */
export const isDynamic = (variable: Variable) =>
  isSampled(variable) || variable.kind === 'state' || variable.kind === 'delayed';

export const without = (row: Row, index: number): Row =>
  new Map([...row].filter(([each]) => each !== index));

/** `row` with `by` in the place of a variable. */
export const replaced = (row: Row, index: number, by: Row) =>
  row.has(index)
    ? sumOf([
        [1, without(row, index)],
        [row.get(index) ?? 0, by],
      ])
    : row;

/** Takes a variable to equal `equation`, which may read it, and replaces it everywhere. */
export function solved(network: Network, index: number, equation: Row): Network {
  const pivot = plus(1, -(equation.get(index) ?? 0));
  if (pivot === 0)
    throw new Withheld('a loop with no lag has a gain of exactly 1, and so has no solution');
  const own = sumOf([[1 / pivot, without(equation, index)]]);
  const readers = range(network.rows.length).filter((i) => network.rows[i].has(index));
  const passedOn = network.hidden.flatMap((each) =>
    each.to === index ? readers.map((to) => ({ ...each, to })) : [],
  );
  return {
    ...network,
    hidden: [...network.hidden, ...passedOn],
    variables: network.variables.with(index, { ...network.variables[index], kind: 'solved' }),
    rows: network.rows.map((row, i) => (i === index ? own : replaced(row, index, own))),
  };
}

/** `row` once each state in `shares` is counted less that share of the state `pivot`. */
export function rebased(row: Row, pivot: number, shares: Row): Row {
  const weight = [...shares].reduce((sum, [i, share]) => sum + share * (row.get(i) ?? 0), 0);
  return sumOf([
    [1, row],
    [weight, new Map([[pivot, 1]])],
  ]);
}

/** The same for a whole network, in which the slopes of those states change too. */
export function shiftedAlong(network: Network, pivot: number, shares: Row): Network {
  const rows = network.rows.map((row, i) =>
    sumOf([
      [1, row],
      [-(shares.get(i) ?? 0), network.rows[pivot]],
    ]),
  );
  return { ...network, rows: rows.map((row) => rebased(row, pivot, shares)) };
}

/** Joins the ends of a loop that was cut, with a delay between them. */
export function joined(open: Network, delay = 0): Network {
  const ends = open.inputs.map((input, i) => [input, open.outputs[i]]);
  const network = ends.reduce((net, [input, output]): Network => {
    if (delay === 0) return solved(net, input, net.rows[output]);
    const variables = net.variables.with(input, {
      ...net.variables[input],
      kind: 'delayed',
      delay,
    });
    return { ...net, variables, rows: net.rows.with(input, net.rows[output]) };
  }, open);
  return { ...network, inputs: [], outputs: [] };
}

/** For each variable, those that it reads, also through some of the hidden ways. */
export function readsOf({ rows }: Network, hidden: readonly Hidden[] = []): number[][] {
  const reads = rows.map((row) => [...row.keys()]);
  for (const { from, to } of hidden) reads[to].push(from);
  return reads;
}

export function upstreamOf(reads: readonly number[][], ends: Iterable<number>): Set<number> {
  const reached = new Set(ends);
  for (const index of reached) for (const source of reads[index]) reached.add(source);
  return reached;
}

/** The variables on a path from an input to an output. */
export function pathOf(network: Network, hidden: readonly Hidden[] = []): Set<number> {
  const reads = readsOf(network, hidden);
  const readers = reads.map((): number[] => []);
  reads.forEach((sources, index) => sources.forEach((source) => readers[source].push(index)));
  const driven = upstreamOf(readers, network.inputs);
  return new Set([...upstreamOf(reads, network.outputs)].filter((index) => driven.has(index)));
}

/** The variables with a past, in groups that feed back into each other. */
export function groupsOf(network: Network): number[][] {
  const reads = readsOf(network);
  return components(range(reads.length), (index) => reads[index])
    .map((group) => group.filter((i) => isDynamic(network.variables[i])).sort((a, b) => a - b))
    .filter((group) => group.length > 0);
}

/** With only its ends, and those of `kept` that have a past. The others count as standing still. */
export function partOf(network: Network, kept: Iterable<number>): Network {
  const dynamic = [...kept].filter((index) => isDynamic(network.variables[index]));
  const all = new Set([...dynamic, ...network.inputs, ...network.outputs]);
  const rows = network.rows.map(
    (row, index) => new Map(all.has(index) ? [...row].filter(([each]) => all.has(each)) : []),
  );
  const variables = network.variables.map((each, index): Variable =>
    all.has(index) ? each : { ...each, kind: 'solved' },
  );
  return { ...network, variables, rows };
}

export const indicesOf = ({ variables }: Network, kind: Variable['kind']) =>
  range(variables.length).filter((index) => variables[index].kind === kind);
