import { defineStepBlock, param } from '../../src/block-api.js';
import { graphOf } from '../curves.js';

export const noise = defineStepBlock({
  type: 'noise',
  summary: 'Gaussian noise, drawn once a period and held.',
  about: `y = sigma .* w, where each element of w is drawn anew from N(0, 1) at the start and after
each period. For white noise of two-sided spectral density S, set sigma = sqrt(S/period).

The numbers depend on the seed alone, not on the solver or on other blocks. A seed below 2^32 gives
those of NumPy's \`RandomState(seed).randn()\`, row by row. Without a seed the block's path stands
in: two such blocks are independent and every run is the same, but a new name gives new numbers.`,
  params: {
    sigma: param.matrix({ about: 'Standard deviation of each element; y has this shape' }),
    period: param.positive({ about: 'Time between draws' }),
    seed: param.whole({ optional: true, about: 'Blocks with one seed give the same numbers' }),
  },
  requires: { 'all(sigma >= 0 && sigma < inf)': 'sigma must be finite and not negative' },
  outputs: { y: 'zeros(size(sigma))' },
  on: { period: 'period' },
  build: ({ sigma, seed }) => ({
    step: sigma.data.some((deviation) => deviation > 0) ? 'y = sigma.*randn(sigma)' : 'finish',
    seed,
  }),
  aliases: ['random number', 'band-limited white noise'],
  face: graphOf((x) => Math.sin(4000 * x * x), 18),
  example: { params: { sigma: [1, 0.1], period: 0.1, seed: 1 } },
});
