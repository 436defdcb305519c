import { defineStepBlock, param } from '../../src/block-api.js';

/** A prediction is not trusted to be better than this share of its size. */
const PRECISION = 'max(1e-6, 100*eps)';
/**
 * A sample that would add less than this share to what is known in its direction is not passed
 * on. Else noise, which the loop feeds back into mu, would outweigh the data once signals die down.
 */
const LEAST_LEVERAGE = 1e-3;
/**
 * The errors that a sudden change is judged by. They do not count as noise until they are older.
 */
const RECENT = 3;
/** Filtered noise is alike from one sample to the next, so this many make about one. */
const SAMPLES_PER_DRAW = 4;
/** A stretch has this many samples for each unknown of a row, and for five more. */
const STRETCH_PER_UNKNOWN = 8;

/** It judges its errors by nothing but their own history. */
const STEP = `
  regressor = mu
  value = g
  changed = 0
  if !full
    return
  end
  n = len(mu)
  inverse = pinv(regressors)
  weights = inverse*mu
  sizeOfT = norm(values*inverse)
  leverage = dot(weights, weights)
  # The error, scaled down by how unsure the model was there, and the error that is only rounding.
  error = (values*weights - g)/sqrt(1 + leverage)
  rounding = ${PRECISION}*(sizeOfT*norm(mu) + norm(g))
  if looks >= ${RECENT}
    sums = sums + recent[:, 0].^2
  end
  looks = looks + 1
  recent = [recent[:, 1:], error]
  roundings = [roundings[1:]; rounding]
  # An upper estimate of the noise in each row, the looser the fewer errors have been seen.
  count = looks - ${RECENT}
  noise = count < ${RECENT} ? inf : (1 + ${4 * SAMPLES_PER_DRAW}/count)*sqrt(sums/count)
  changed = any(sqrt(recent.^2*ones(${RECENT})/${RECENT}) > threshold*noise + max(roundings))
  # A drift passes for noise. It shows when a stretch is fitted far better alone than it was predicted.
  stretch = triangle([stretch; mu', g'])
  stretchSums = stretchSums + error.^2
  stretchRounding = max(stretchRounding, rounding)
  length = length + 1
  isWhole = length >= ${STRETCH_PER_UNKNOWN}*(n + 5)
  if isWhole
    misfits = stretch[:, 0:n]*(pinv(stretch[:, 0:n])*stretch[:, n:]) - stretch[:, n:]
    alone = sqrt(misfits'.^2*ones(rows(misfits))/length)
    changed = changed || any(sqrt(stretchSums/length) > threshold*alone + stretchRounding)
  end
  if isWhole || changed
    stretch = 0
    stretchSums = 0
    stretchRounding = 0
    length = 0
  end
  if changed
    announce change
    looks = 0
    sums = 0
  end
  trusted = !changed && (trusted || norm(noise)*norm(inverse) < accuracy*sizeOfT)
  if changed || leverage <= ${LEAST_LEVERAGE}
    regressor = 0
  end`;

export const changeDetector = defineStepBlock({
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
  keeps: {
    looks: 0,
    recent: `zeros(len(g), ${RECENT})`,
    roundings: `zeros(${RECENT})`,
    sums: 'zeros(len(g))',
    stretch: 'zeros(len(mu) + len(g), len(mu) + len(g))',
    stretchSums: 'zeros(len(g))',
    stretchRounding: 0,
    length: 0,
  },
  step: STEP,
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
