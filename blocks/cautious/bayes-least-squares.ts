import { defineStepBlock } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { CORRELATION, rootOf } from './model.js';

/** A stack of few points fits its own noise, so what it leaves over counts for more. */
const FEW = { inflation: 3, share: 0.002 };
/** No fit is trusted to be better than this share of its values. */
const PRECISION = 'max(1e-6, sqrt(eps))';

/** How far a plant is believed to be from the prior, as shares of the reference. */
const SPREAD = {
  load: 1.5,
  /** Of the two terms for the actuator, for an input of the size that the plant answers to. */
  lag: [2.5, 1.5],
  input: 10,
  /** Of how the loop does under some gains: if they are known to work, and if not. */
  working: 1,
  unknown: 2,
  /** A change of the plant may have turned the effect of an input round. */
  changed: 10,
};

/**
 * The rows of mu are the load, two terms for each input's lag, the states from x, and inputs from
 * u.
 */
const STEP = `
  n = rows(Bm)
  d = cols(Bm)
  m = rows(regressors)
  x = 1 + 2*d
  u = x + n
  hasChanged = hasChanged || changed
  # The noise, from the squares of the values and of what no fit can explain of them.
  P = metric*inverse
  total = changed ? 0 : max(0, dot(P*squares, P))
  draws = d*max(1, count)
  level = sqrt(total/draws)
  misfit = max(0, total - norm(P*values)^2)/draws
  isEnough = count > m + 0.5
  scatter = isEnough ? sqrt(misfit*count/(count - m)) : 0
  few = (m/count)^2
  guess = scatter*(1 + ${FEW.inflation}*few) + ${FEW.share}*level*few^2
  noise = level > 0 ? (isEnough ? min(level, guess) : level) + ${PRECISION}*level : 1
  # A row for each point, and then for each belief a made-up one, weighted by how firm it is.
  points = zeros(2*m + d, m + n)
  if total > 0
    points[0:m, 0:m] = regressors'
    points[0:m, m:] = values'
  end
  weight = ${CORRELATION}*noise
  points[m, 0] = weight/(${SPREAD.load}*max(1, level))
  for j in 0:d
    # About the input that makes up for one level of the reference.
    seen = total > 0 ? norm(regressors[u + j, :])/sqrt(total) : 0
    drives[j] = min(seen > 0 ? seen : drives[j], allowed[j])
    points[m + 1 + 3*j, 1 + j] = weight/${SPREAD.lag[0]}*drives[j]
    points[m + 2 + 3*j, 1 + d + j] = weight/${SPREAD.lag[1]}*drives[j]
    points[m + 3 + 3*j, u + j] = weight/${SPREAD.input}*drives[j]
  end
  loose = !hasChanged && any(prior) ? ${SPREAD.working} : ${SPREAD.unknown}
  for i in 0:n
    # A state that the model leaves at rest can only be judged by its own size.
    state = covariance[i, i] > 0 ? sqrt(covariance[i, i]) : norm(regressors[x + i, :])
    entry = weight/loose*(state > 0 ? state : 1)
    points[m + 1 + 3*d + i, x + i] = entry
    points[m + 1 + 3*d + i, u:m] = entry*prior[i, :]
  end
  for j in 0:d
    entry = weight/(hasChanged ? ${SPREAD.changed} : loose)*levels[j]
    points[2*m + j, u:m] = entry*prior[n + j, :]
    points[2*m + j, m:] = entry*Bm[:, j]'
  end
  R = triangle(points)
  ${rootOf('root', 'm')}
  solution = R[0:m, m:]'*root`;

export const bayesLeastSquares = defineStepBlock({
  type: 'bayes-least-squares',
  learns: true,
  summary: 'Fits y = T mu to a stack from its first point on, and says how sure the fit is.',
  about: `mu and y are those of \`smooth-filter\`. What the data leave open is filled in by the belief
that the gains \`prior\` are about right. \`noise\` is a cautious, and \`scatter\` a plain estimate of a
sample's error, as a share of the reference. \`root\`' \`root\` is the inverse of the sum of mu mu', with
that belief. While \`changed\` is true the stack counts as empty.`,
  params: { Bm: modelParams.Bm },
  inputs: [
    ...(['regressors', 'values', 'squares', 'count'] as const),
    ...(['levels', 'metric', 'covariance', 'inverse', 'allowed', 'prior', 'changed'] as const),
  ],
  sizes: {
    regressors: '[rows(Bm) + 3*cols(Bm) + 1; rows(Bm) + 3*cols(Bm) + 1]',
    values: '[rows(Bm); cols(regressors)]',
    squares: '[rows(Bm); rows(Bm)]',
    count: '1',
    levels: 'cols(Bm)',
    metric: '[cols(Bm); cols(Bm)]',
    covariance: '[rows(Bm); rows(Bm)]',
    inverse: "size(Bm')",
    allowed: 'cols(Bm)',
    prior: '[rows(Bm) + cols(Bm); cols(Bm)]',
    changed: '1',
  },
  outputs: {
    solution: 'zeros(rows(Bm), rows(regressors))',
    root: 'zeros(size(regressors))',
    noise: 1,
    scatter: 0,
  },
  on: 'change',
  keeps: { hasChanged: 0, drives: 'inf*ones(cols(Bm))' },
  step: STEP,
  example: {
    params: { Bm: 1 },
    inputs: {
      regressors: 'eye(5)',
      values: '[0, 0, 0, 3, 2]',
      squares: '13.01',
      count: '100',
      levels: '1',
      metric: '1',
      covariance: '0.5',
      inverse: '1',
      allowed: '1000',
      prior: '[0; 0]',
      changed: '0',
    },
  },
});
