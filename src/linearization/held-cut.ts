/** Finds the clock at which a loop with sampled blocks has a gain L(z) at its cut. */
import { Withheld } from '../language/errors.js';
import type { Timing } from '../compiler/plan.js';
import { listed } from '../language/wording.js';
import {
  indicesOf,
  isSampled,
  partOf,
  pathOf,
  replaced,
  solved,
  upstreamOf,
  type Network,
} from './network.js';
import { areInStep, termsOf } from './terms.js';

const shared = (timings: readonly (Timing | undefined)[]) =>
  timings.every((each) => each && areInStep(each, timings[0] as Timing)) ? timings[0] : undefined;

const shifted = (timing: Timing | undefined, by: number) =>
  timing && { period: timing.period, offset: timing.offset + by };

/**
 * If the wire changes only at some ticks, or is read only at some, a hold on it changes nothing.
 */
function clocksOf(core: Network): Timing[] {
  const { variables, rows, inputs, outputs } = core;
  const changes = outputs
    .flatMap((output) => termsOf(core, rows[output]))
    .map(({ index, lag }) => shifted(variables[index].timing, lag));
  const readings = variables.flatMap(({ kind, timing }, reader) =>
    termsOf(core, kind === 'delayed' ? new Map() : rows[reader])
      .filter(({ index }) => inputs.includes(index))
      .map(({ lag }) => shifted(timing, -lag)),
  );
  return [shared(changes), shared(readings)].flatMap((timing) => timing ?? []);
}

/** A gain on a scalar wire may as well stand before the continuous blocks that alone feed it. */
function movedUpstream(network: Network, core: Network) {
  const { variables, rows, inputs, outputs } = core;
  const reads = rows.map((row, index) => (isSampled(variables[index]) ? [] : [...row.keys()]));
  const feeding = upstreamOf(reads, outputs);
  const [held, ...others] = [...feeding].filter((index) => isSampled(variables[index]));
  feeding.delete(held);
  const isShared = rows.some(
    (row, reader) => !feeding.has(reader) && [...row.keys()].some((index) => feeding.has(index)),
  );
  if (inputs.length > 1 || others.length > 0 || feeding.has(inputs[0]) || isShared)
    return undefined;
  const [input, output] = [variables.length, variables.length + 1];
  const rewired = network.rows.map((row, index) =>
    feeding.has(index) ? replaced(row, held, new Map([[input, 1]])) : row,
  );
  const moved: Network = {
    ...network,
    variables: [...network.variables, variables[inputs[0]], variables[outputs[0]]].with(
      outputs[0],
      {
        ...variables[outputs[0]],
        kind: 'solved',
      },
    ),
    rows: [...rewired, new Map(), new Map([[held, 1]])],
    inputs: [input],
    outputs: [output],
  };
  const timing = variables[held].timing as Timing;
  return { network: solved(moved, inputs[0], rewired[outputs[0]]), timing };
}

/** The network may come back cut at another wire, which has the same loop gain. */
export function heldCutOf(network: Network): { network: Network; timing: Timing } {
  const core = partOf(network, pathOf(network));
  const [timing] = clocksOf(core).sort((a, b) => b.period - a.period);
  const cut = timing ? { network, timing } : movedUpstream(network, core);
  if (cut) return cut;
  const names = indicesOf(core, 'held').map((index) => core.variables[index].name);
  throw new Withheld(
    'this wire varies between the ticks of the sampled blocks in its loop, so its loop gain ' +
      `is no function of z. Open the loop at a held wire, such as ${listed(names, 3)}`,
  );
}
