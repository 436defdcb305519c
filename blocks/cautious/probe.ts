import { defineStepBlock, param } from '../../src/block-api.js';
import { firstGains, LOOK, looking, peakOf, rateParam } from './model.js';

// Times are in units of 1/rate, and amplitudes are shares of the reference.

/** The first input allowed, as a share of the reference or of its own range, and its growth. */
const RAMP = { reference: 1e-5, range: 5e-3, growth: 10, most: 1e30 };
/** While the gains are in `doubt`, the probe is this share of the error that the loop makes. */
const NEED = { share: 0.2, lifetime: 2, doubt: 0.1 };
/**
 * From nothing, it first seeks. Once the doubt is below `found`, it swells until that is `fine`.
 */
const BURST = { seek: 0.15, found: 0.5, swell: 1.5, length: 17, fine: 5e-5 };
/** The time between changes of sign grows through the burst. Each is up to `spread` longer. */
const HOLD = { first: 0.2, growth: 0.4, last: 1.1, spread: 1.5 };

const STEP = `
  d = len(levels)
  hasChanged = hasChanged || changed
  isFresh = !hasChanged && !any(K0)
  if doubt < ${BURST.found}
    age = age + ${LOOK}
  end
  ${peakOf('asked', ['r'], Infinity)}
  ${peakOf('missed', ['v - r'], NEED.lifetime)}
  level = norm(metric*asked)
  error = norm(metric*missed)
  need = ${NEED.share}*error/(1 + (${NEED.doubt}/doubt)^2)
  swollen = ${BURST.seek} + (burst - ${BURST.seek})*(1 - exp(-age/${BURST.swell}))
  height = swollen*exp(-((age/${BURST.length})^2)^2)/(1 + (${BURST.fine}/doubt)^2)
  # While all rests, nothing is learnt of how large an input may be.
  if level + error > 0
    if !hasBegun
      # Gains that work show the size of an input. Else it starts far below any likely one.
      allowed = range > 0 && range < inf ? ${RAMP.range}*range : ${RAMP.reference}*levels
      if len(K0) > 1
        for j in 0:d
          used = max([sqrt(max(0, diag(covariance))); levels].*abs(K0[:, j]))
          allowed[j] = used > 0 ? used : allowed[j]
        end
      end
    end
    hasBegun = 1
    allowed = min(${Math.exp(RAMP.growth * LOOK)}*allowed, ${RAMP.most})
  end
  for j in 0:d
    left[j] = left[j] - ${LOOK}
    if left[j] <= 0
      # The fraction of count^2 times an irrational number is spread evenly, and has no period.
      turn = sqrt(5 + 2*j)/2 + 0.5
      scattered[j] = mod(scattered[j] + stride[j] + turn, 1)
      stride[j] = mod(stride[j] + 2*turn, 1)
      hold = isFresh ? min(${HOLD.first} + ${HOLD.growth}*age, ${HOLD.last}) : ${HOLD.first}
      left[j] = hold*(1 + ${HOLD.spread}*scattered[j])
      signs[j] = -signs[j]
    end
  end
  wave = max(need, isFresh ? level*height : 0)/sqrt(d)*signs`;

const forEachInput = 'zeros(len(levels))';

export const probe = defineStepBlock({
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
  keeps: {
    ...{ hasChanged: 0, hasBegun: 0, age: 0, signs: '-ones(len(levels))' },
    ...{ asked: forEachInput, missed: forEachInput },
    ...{ left: forEachInput, scattered: forEachInput, stride: forEachInput },
  },
  step: STEP,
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
