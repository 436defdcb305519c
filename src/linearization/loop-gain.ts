/** The gain and the margins of a loop that is cut at a wire. */
import { Withheld } from '../language/errors.js';
import type { Timing } from '../compiler/plan.js';
import { liftingOf } from '../lti/lifting.js';
import { marginsOf, type Margins } from '../lti/margins.js';
import { verdictOf } from '../lti/stability.js';
import { innerOf, range, type System } from '../lti/system.js';
import type { Realisation } from './discretise.js';
import { heldCutOf } from './held-cut.js';
import { isSampled, joined, partOf, pathOf, type Network } from './network.js';
import { checked, realise } from './realise.js';
import { withoutSymmetries } from './symmetry.js';
import { systemOf } from './verdict.js';

/** The eigenvalues of the loop gain are needed at every frequency, and grow dear past this. */
const MOST_LOCI = 24;
const TRIES = { below: 8, above: 16, halvings: 22 };

/** The network to make the loop gain of, and the clock of its cut if it is sampled. */
export function cutOf(network: Network): { network: Network; timing?: Timing } {
  const core = partOf(network, pathOf(network));
  if (!core.variables.some(isSampled)) return { network };
  checked(core);
  return heldCutOf(network);
}

/** Signed so that the closed loop is 1/(1 + L). */
export function negated(realisation: Realisation): Realisation {
  const { system } = realisation;
  const matrix = system.matrix.map((row, i) =>
    i < innerOf(system) ? row : row.map((entry) => 0 - entry),
  );
  return { ...realisation, system: { ...system, matrix } };
}

export function loopGainOf(open: Network): Realisation {
  const { network, timing } = cutOf(withoutSymmetries(open));
  return negated(realise(partOf(network, pathOf(network)), timing));
}

export function marginsAt(loop: System, ticks: number, isStable: boolean): Margins {
  if (loop.inputs <= MOST_LOCI) return marginsOf(loop, isStable, liftingOf(loop, ticks));
  throw new Withheld(
    `this wire has ${loop.inputs} values in each period of the loop, and margins are limited ` +
      `to ${MOST_LOCI}. Freeze the slower controllers, to judge this loop with the outer ones open`,
  );
}

/**
 * A delay between ticks is no plain turn of L(z), so the phase margin gives only an `estimate`.
 * This tries the loop itself with delays near that.
 */
export function delayMarginOf(
  given: Network,
  { system, ticks }: Realisation,
  estimate: number,
): number {
  if (system.period === null) return estimate;
  const spacing = system.period / ticks;
  const open = withoutSymmetries(given);
  const kept = [...pathOf(open), ...open.inputs];
  const holds = (delay: number) =>
    verdictOf(systemOf(joined(open, delay), kept).system) === 'stable';
  const stride = Math.max(spacing, estimate / 2) / 8;
  const trials =
    estimate < Infinity
      ? [
          ...range(TRIES.below, 1).map((i) => (estimate * i) / TRIES.below),
          ...range(TRIES.above, 1).map((i) => estimate + i * stride),
        ]
      : range(TRIES.below, 1).map((i) => (spacing * i) / TRIES.below);
  const first = trials.findIndex((delay) => !holds(delay));
  if (first < 0) return estimate;
  let [low, high] = [trials[first - 1] ?? 0, trials[first]];
  for (let halving = 0; halving < TRIES.halvings; halving++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return Number(low.toPrecision(7));
}
