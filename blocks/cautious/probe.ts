import type { AbstractMatrix } from 'ml-matrix';
import { defer, map } from 'rxjs';
import { defineStreamBlock, param, type Signal } from '../../src/block-api.js';
import { firstGains, LOOK, looking, Peak, rateParam } from './model.js';

// Times are in units of 1/rate, and amplitudes are shares of the reference.

/** The first input allowed, as a share of the reference or of its own range, and its growth. */
const RAMP = { reference: 1e-5, range: 5e-3, growth: 10, most: 1e30 };
/** While the gains are in `doubt`, the probe is this share of the error that the loop makes. */
const NEED = { share: 0.2, lifetime: 2, doubt: 0.1 };
/** From nothing, it first seeks. Once the doubt is below `found`, it swells until that is `fine`. */
const BURST = { seek: 0.15, found: 0.5, swell: 1.5, length: 17, fine: 5e-5 };
/** The time between changes of sign grows through the burst. Each is up to `spread` longer. */
const HOLD = { first: 0.2, growth: 0.4, last: 1.1, spread: 1.5 };

/** Spread evenly from 0 to 1, with no period, and differently for each input. */
const scattered = (count: number, input: number) =>
  (count * (Math.sqrt(5 + 2 * input) / 2 + 0.5) * count) % 1;

function burstAt(top: number, age: number, doubt: number): number {
  const swollen = BURST.seek + (top - BURST.seek) * (1 - Math.exp(-age / BURST.swell));
  return (swollen * Math.exp(-((age / BURST.length) ** 4))) / (1 + (BURST.fine / doubt) ** 2);
}

/** Gains that work show the size of an input. Else it starts far below any likely one. */
function firstAllowed(K0: AbstractMatrix, range: Signal, levels: Signal, covariance: Signal) {
  const sizes = [...covariance.diag().map((each) => Math.sqrt(Math.max(0, each))), ...levels.data];
  return Array.from(levels.data, (level, j) => {
    const used = K0.size > 1 && Math.max(...sizes.map((size, i) => size * Math.abs(K0.get(i, j))));
    const span = range.get(Math.min(j, range.rows - 1), 0);
    return used || (span > 0 && span < Infinity ? RAMP.range * span : RAMP.reference * level);
  });
}

export const probe = defineStreamBlock({
  type: 'probe',
  learns: true,
  summary:
    'A square wave of uneven steps to add to each input, for as long as the gains are unsure.',
  about: `\`wave\` is in shares of the reference: multiply it by \`reach\` from \`cautious-gains\`, and hold it
within \`allowed\`, which starts tiny and grows exponentially. With no K0 there is a burst at the start.
Otherwise the wave is only ever a share of the error between \`v\` and \`r\`.`,
  params: {
    rate: rateParam,
    K0: firstGains,
    burst: param.nonNegative({ default: 0.75, about: 'Its height, as a share of the reference' }),
    range: param.vector({ default: 'inf', about: "From each input's lower limit to its upper" }),
  },
  inputs: ['v', 'r', 'levels', 'metric', 'covariance', 'doubt', 'changed'],
  sizes: {
    ...{ v: 'len(levels)', r: 'len(levels)', doubt: '1', changed: '1' },
    K0: 'len(K0) == 1 ? 1 : [rows(covariance) + len(levels); len(levels)]',
    metric: '[len(levels); len(levels)]',
    range: 'len(range) == 1 ? 1 : len(levels)',
  },
  outputs: { wave: 'zeros(len(levels))', allowed: `${RAMP.reference}*ones(len(levels))` },
  on: looking,
  stream: (samples, { params: { K0, range, burst } }) =>
    defer(() => {
      const [errors, asked] = [new Peak(NEED.lifetime), new Peak(Infinity)];
      let [isFresh, age] = [K0.norm() === 0, 0];
      let allowed: number[] | undefined;
      const waves: { sign: number; left: number; count: number }[] = [];
      const signOf = (input: number) => {
        const wave = (waves[input] ??= { sign: -1, left: 0, count: 0 });
        if ((wave.left -= LOOK) > 0) return wave.sign;
        const hold = isFresh ? Math.min(HOLD.first + HOLD.growth * age, HOLD.last) : HOLD.first;
        wave.left = hold * (1 + HOLD.spread * scattered(++wave.count, input));
        return (wave.sign *= -1);
      };
      return samples.pipe(
        map(({ v, r, levels, metric, covariance, doubt: { scalar: doubt }, changed }) => {
          isFresh &&= !changed.isTrue;
          if (doubt < BURST.found) age += LOOK;
          const level = asked.see(metric, r);
          const error = errors.see(metric, v.sub(r));
          const need = (NEED.share * error) / (1 + (NEED.doubt / doubt) ** 2);
          const amplitude =
            Math.max(need, isFresh ? level * burstAt(burst, age, doubt) : 0) / v.size ** 0.5;
          const growth = Math.exp(RAMP.growth * LOOK);
          // While all rests, nothing is learnt of how large an input may be.
          if (level + error > 0)
            allowed = (allowed ?? firstAllowed(K0, range, levels, covariance)).map((size) =>
              Math.min(growth * size, RAMP.most),
            );
          return { wave: levels.data.map((_, j) => amplitude * signOf(j)), allowed };
        }),
      );
    }),
  example: {
    inputs: {
      v: '0',
      r: '1',
      levels: '1',
      metric: '1',
      covariance: '0.5',
      doubt: 'exp(-t)',
      changed: '0',
    },
  },
});
