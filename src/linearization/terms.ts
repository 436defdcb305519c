/** Equations with their delays written out, and the clocks of a sampled network. */
import { Withheld } from '../language/errors.js';
import type { Timing } from '../compiler/plan.js';
import { components, isCycle } from '../language/order.js';
import { listed, rounded } from '../language/wording.js';
import type { Row } from './dual.js';
import { indicesOf, isSampled, type Network } from './network.js';

/** A variable as it was `lag` seconds ago, times a weight. */
export interface Term {
  readonly index: number;
  readonly lag: number;
  readonly weight: number;
}

/** Times that differ by less than this share of a period are one instant. */
export const SIMULTANEOUS = 1e-10;
const MOST_TICKS = 5000;

/** The delays that lie in a loop with no sampler in it. */
export function endlessDelaysOf(network: Network): number[] {
  const { variables, rows } = network;
  const reads = (index: number) => (isSampled(variables[index]) ? [] : [...rows[index].keys()]);
  return components(indicesOf(network, 'delayed'), reads)
    .filter((group) => isCycle(group, reads))
    .flatMap((group) => group.filter((index) => variables[index].kind === 'delayed'));
}

/** No delay may lie in a loop of delays alone. */
export function termsOf(network: Network, row: Row): Term[] {
  return [...row].flatMap(([index, weight]) => {
    const { kind, delay = 0 } = network.variables[index];
    if (kind !== 'delayed') return { index, weight, lag: 0 };
    return termsOf(network, network.rows[index]).map((term) => ({
      index: term.index,
      weight: weight * term.weight,
      lag: delay + term.lag,
    }));
  });
}

const isWhole = (count: number) => Math.abs(count - Math.round(count)) < SIMULTANEOUS * (1 + count);

export const areInStep = (a: Timing, b: Timing) =>
  Math.abs(a.period / b.period - 1) < SIMULTANEOUS &&
  isWhole(Math.abs(a.offset - b.offset) / a.period);

export const slowestOf = (timings: readonly Timing[]) =>
  timings.reduce((a, b) => (b.period > a.period ? b : a));

/** The shortest time after which all these clocks repeat. */
export function commonPeriodOf(timings: readonly Timing[]): number {
  const periods = [...new Set(timings.map(({ period }) => period))].sort((a, b) => b - a);
  for (let count = 1; count * periods[0] <= MOST_TICKS * periods[periods.length - 1]; count++) {
    const common = count * periods[0];
    if (periods.every((period) => isWhole(common / period))) return Number(common.toPrecision(14));
  }
  throw new Withheld(
    `the periods ${listed(periods.map((period) => rounded(period, 9)))} have no common ` +
      `multiple within ${MOST_TICKS} ticks. Round them so that they have`,
  );
}
