import { ignoreElements, tap } from 'rxjs';
import { defineStreamBlock, linear, param, rounded } from '../../src/block-api.js';
import { learningRate } from './gain-form.js';

/** As a share of the gains that are asked for. */
const NEAR = 0.01;
/** The advised memory term has this many time constants in the run. */
const TIME_CONSTANTS = 50;

export const gainReview = defineStreamBlock({
  type: 'gain-review',
  summary: 'Warns if a run ends before the memory term has brought the gains to `ideal`.',
  about: `It speaks if \`active\` is true and K is still over ${100 * NEAR}% away, and names a \`kphi\` that is enough.`,
  params: {
    gamma: learningRate,
    kphi: param.nonNegative({ default: 40, about: 'Weight of the memory term' }),
  },
  inputs: ['K', 'ideal', 'gram', 'active'],
  sizes: { ideal: 'size(K)', gram: '[rows(K); rows(K)]', active: '1' },
  on: 'end',
  stream: (samples, { params: { gamma, kphi }, start, warn }) =>
    samples.pipe(
      tap(({ t, K, ideal, gram, active }) => {
        const distance = K.clone().sub(ideal).norm() / ideal.norm();
        if (!active.isTrue || !(distance > NEAR)) return;
        const [richness, rate] = [gram, gamma].map((each) => linear.symmetricEigenvalues(each)[0]);
        const enough = TIME_CONSTANTS / ((t - start) * rate * richness);
        const advice =
          enough > kphi && enough < Infinity
            ? `Try kphi=${rounded(enough, 1)}.`
            : 'Try a longer run.';
        const sigma = rounded(Math.sqrt(Math.max(0, richness)), 3);
        warn(
          `convergence is too slow for this run: the gains end ${rounded(100 * distance, 2)}% from ` +
            `those of the estimate, and the stack's smallest singular value is ${sigma}. ${advice}`,
        );
      }),
      ignoreElements(),
    ),
  face: { text: 'warns' },
  example: { inputs: { K: '[2; 1 - exp(-t)]', ideal: '[2; 1]', gram: 'eye(2)', active: '1' } },
});
