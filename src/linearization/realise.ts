/** A part of a network as one system: continuous, or discrete if anything in it is sampled. */
import { Withheld } from '../language/errors.js';
import type { Timing } from '../compiler/plan.js';
import { listed } from '../language/wording.js';
import { padeOf } from '../lti/finite.js';
import { range } from '../lti/system.js';
import { discretise, type Realisation } from './discretise.js';
import { sumOf } from './dual.js';
import { indicesOf, isSampled, solved, type Network } from './network.js';
import { endlessDelaysOf } from './terms.js';

/** `network` must hold only the variables that are wanted. */
export function realise(network: Network, timing?: Timing): Realisation {
  const { variables, rows, inputs, outputs } = network;
  if (variables.some(isSampled)) return discretise(checked(network), timing);
  const [states, delayed] = [indicesOf(network, 'state'), indicesOf(network, 'delayed')];
  const meanings = [...states, ...delayed];
  const columns = [...meanings, ...inputs];
  const system = {
    matrix: [...meanings, ...outputs].map((row) => columns.map((i) => rows[row].get(i) ?? 0)),
    states: states.length,
    delays: delayed.map((index) => variables[index].delay ?? 0),
    inputs: inputs.length,
    period: null,
  };
  return { system, meanings, ticks: 1 };
}

/** Refuses a sampled network that no finite model is exact for. */
export function checked(network: Network): Network {
  const names = endlessDelaysOf(network).map((index) => network.variables[index].name);
  if (names.length === 0) return network;
  throw new Withheld(
    `${listed(names)} lies in a continuous loop inside a sampled one, for which there is no ` +
      'exact discrete model. Give a Pade order to have it approximated',
  );
}

/** With states of Pade's approximation in the place of these delays. */
export function approximated(given: Network, delays: readonly number[], order: number): Network {
  return delays.reduce((network, index) => {
    const { name, owner, delay = 0 } = network.variables[index];
    const columns = range(order, network.variables.length);
    const rows = padeOf(delay, order).map((row) =>
      sumOf([
        [1, new Map(columns.map((column, j) => [column, row[j]]))],
        [row[order], network.rows[index]],
      ]),
    );
    const states = range(order).map((i) => ({
      name: `${name}[${i}]`,
      kind: 'state' as const,
      owner,
    }));
    const grown = {
      ...network,
      variables: [...network.variables, ...states],
      rows: [...network.rows, ...rows.slice(0, order)],
    };
    return solved(grown, index, rows[order]);
  }, given);
}
