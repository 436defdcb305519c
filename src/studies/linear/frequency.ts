/** The frequency response of a linear model, and the stability margins of a loop. */
import { Withheld } from '../../language/errors.js';
import { delayMarginOf, loopGainOf, marginsAt } from '../../linearization/loop-gain.js';
import type { Margins } from '../../lti/margins.js';
import { verdictOf } from '../../lti/stability.js';
import { closed, coreOf, outputsOf, pathOf, type System } from '../../lti/system.js';
import { bodeOf, type BodePoint } from '../../lti/transfer.js';
import { networks } from './linearize.js';
import type { LinearModel } from './model.js';
import { systemOf, type StateSpace } from './state-space.js';

export interface BodeOptions {
  /** Indices into the model's outputs and inputs; by default the first of each. */
  output?: number;
  input?: number;
  /** In rad/s. By default they are chosen from the poles, closer where the phase turns fast. */
  frequencies?: readonly number[];
}

export function bode(
  system: StateSpace,
  { output = 0, input = 0, frequencies }: BodeOptions = {},
): BodePoint[] {
  if (system.D[output]?.[input] === undefined)
    throw new RangeError(`the model has no path from input ${input} to output ${output}`);
  return bodeOf(pathOf(systemOf(system), output, input), frequencies);
}

/** What lies off the loop counts only if it grows. */
const isStableClosed = (loop: System) =>
  verdictOf(closed(coreOf(loop), 'sensitivity')) === 'stable' &&
  verdictOf(closed(loop, 'sensitivity')) !== 'unstable';

/** Of a loop gain as `openLoop` gives it. Throws an error with the reason if it has none. */
export function margins(
  loop: StateSpace & Partial<Pick<LinearModel, 'stability' | 'withheld' | 'ticks'>>,
): Margins {
  const { stability, withheld, ticks = 1 } = loop;
  if (withheld !== undefined) throw new Withheld(`there are no margins, as ${withheld}`);
  const system = systemOf(loop);
  if (system.inputs === 0 || system.inputs !== outputsOf(system))
    throw new RangeError('margins need a loop, which has as many outputs as inputs');
  // A script may have changed the matrices, and they then speak for themselves.
  const origin = networks.get(loop);
  const network = origin?.matrices === JSON.stringify(system) ? origin.network : undefined;
  const isStable = network
    ? stability?.verdict === 'stable'
    : isStableClosed(system) && !stability?.modes.some((mode) => mode.isHidden && mode.counts);
  if (!network) return marginsAt(system, ticks, isStable);
  const gain = loopGainOf(network);
  const found = marginsAt(gain.system, ticks, isStable);
  return isStable ? { ...found, delay: delayMarginOf(network, gain, found.delay) } : found;
}
