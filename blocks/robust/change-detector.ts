import { map } from 'rxjs';
import { defineStreamBlock, linear, param } from '../../src/block-api.js';
import { ResidualWatch } from './residual-watch.js';

/** A prediction is not trusted to be better than this share of its size. */
const PRECISION = 1e-6;
/**
 * A sample that would add less than this share to what is known in its direction is not passed
 * on. Else noise, which the loop feeds back into mu, would outweigh the data once signals die down.
 */
const LEAST_LEVERAGE = 1e-3;

export const changeDetector = defineStreamBlock({
  type: 'change-detector',
  learns: true,
  summary:
    'Screens samples of g = T mu for a stack: says when T is known, and when it has changed.',
  about: `It predicts each sample from the stack's \`regressors\`, \`values\` and \`full\`, halfway
between the stack's looks, and learns the noise from its own errors. It passes on as \`regressor\`
and \`value\` the samples that add to what is known, and zeros otherwise.

\`trusted\` turns 1 when the standard error of T is below \`accuracy\` times its norm.
\`changed\` is 1 for one period when the errors rise to \`threshold\` times the noise; it then
starts afresh.`,
  params: {
    period: param.positive({ default: 0.05, about: "The stack's period" }),
    threshold: param.positive({
      default: 5,
      about: 'Errors this many times the noise are a change',
    }),
    accuracy: param.positive({ default: 0.1, about: 'Relative error at which T is trusted' }),
  },
  inputs: ['mu', 'g', 'regressors', 'values', 'full'],
  sizes: { regressors: '[len(mu); cols(values)]', values: '[len(g); cols(regressors)]', full: '1' },
  outputs: { regressor: 'zeros(len(mu))', value: 'zeros(len(g))', trusted: 0, changed: 0 },
  announces: ['change'],
  on: { period: 'period', offset: 'period/2' },
  stream(samples, { params: { threshold, accuracy }, announce }) {
    let watch = new ResidualWatch(threshold);
    let trusted = false;
    return samples.pipe(
      map(({ mu, g, regressors, values, full }) => {
        const passed = { regressor: mu, value: g, changed: 0 };
        if (!full.isTrue) return passed;
        const inverse = linear.pinv(regressors);
        const [weights, estimate] = [inverse.mmul(mu), values.mmul(inverse)];
        const leverage = weights.dot(weights);
        const error = values
          .mmul(weights)
          .sub(g)
          .div(Math.sqrt(1 + leverage))
          .to1DArray();
        const floor = PRECISION * (estimate.norm() * mu.norm() + g.norm());
        const withheld = { ...passed, regressor: mu.data.map(() => 0) };
        if (watch.showsChange({ mu: mu.data, g: g.data, error, floor })) {
          announce('change');
          [watch, trusted] = [new ResidualWatch(threshold), false];
          return { ...withheld, trusted, changed: 1 };
        }
        const noise = Math.hypot(...(watch.noise() ?? [Infinity]));
        trusted ||= noise * inverse.norm() < accuracy * estimate.norm();
        return { ...(leverage > LEAST_LEVERAGE ? passed : withheld), trusted };
      }),
    );
  },
  example: {
    inputs: {
      mu: '[1; sin(t)]',
      g: 't < 5 ? 2 + 3*sin(t) : 0',
      regressors: 'eye(2)',
      values: '[2, 3]',
      full: '1',
    },
  },
});
