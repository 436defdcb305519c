import { Matrix } from 'ml-matrix';
import { defineStepBlock, rounded, type Samples, type Signal } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { CORRELATION, rateParam, rootOf } from './model.js';

/** Stands for an input whose effect is not known at all. */
const UNBOUNDED = '(eps < 1e-10 ? 1e100 : 1e30)';
/** Gains stay this far below what a probe is allowed, as a fit on a growing probe is poor. */
const BEHIND = 100;
/** What no gains can match is warned of above this share of the states' expected motion. */
const UNMATCHED = 0.1;

const STEP = `
  n = rows(Bm)
  d = cols(Bm)
  first = cols(solution) - n - d
  # v, as shares of the reference, is effect [x; u], give or take |spread [x; u]|.
  effect = metric*inverse*solution[:, first:]
  spread = ${CORRELATION}*noise*root[:, first:]
  # Minimise the expected square of v - r, and that of u over what is allowed.
  # Doubt draws Kx to the gains that made the data, but would draw Kr to zero.
  R = triangle([
    effect[:, n:], -effect[:, 0:n], metric;
    spread[:, n:], -spread[:, 0:n], spread[:, n:]*prior[n:, :]';
    diag(${BEHIND} ./ allowed), zeros(d, n + d)])
  ${rootOf('lower', 'd')}
  K = R[0:d, d:]'*lower
  # [x; u] for each element of [x; r].
  loop = [eye(n), zeros(n, d); K']
  unsure = spread*loop
  shortfall = (effect*loop[:, n:] - metric).*(ones(d)*levels')
  doubt = sqrt((max(0, dot(unsure*usual, unsure)) + norm(shortfall)^2)/d)
  for j in 0:d
    most = norm([effect[:, n + j]; ${CORRELATION}*scatter*norm(root[:, first + n + j])])
    if most > 1/${UNBOUNDED}
      reach[j] = 1/most
    else if reach[j] == 0
      reach[j] = ${UNBOUNDED}
    end
  end`;

type Look = Samples<'solution' | 'inverse' | 'covariance' | 'usual'>;

/** The share of the states' expected motion that is out of the inputs' reach. */
function unmatched(
  { solution, inverse, covariance, usual }: Look,
  K: Signal,
  Bm: Signal,
  rate: number,
) {
  const last = solution.columns - 1;
  const motion = solution.subMatrix(0, Bm.rows - 1, last + 1 - K.rows, last);
  const closed = motion.mmul(Matrix.eye(K.rows).setSubMatrix(K.transpose(), Bm.rows, 0));
  const weights = covariance.diag().map((v) => (v > 0 ? 1 / rate / v ** 0.5 : 0));
  const rest = Matrix.sub(closed, Bm.mmul(inverse).mmul(closed)).mulColumnVector(weights);
  return Math.sqrt(Math.max(0, rest.mmul(usual).dot(rest)) / Bm.rows);
}

export const cautiousGains = defineStepBlock({
  type: 'cautious-gains',
  learns: true,
  summary: 'The gains K = [Kx; Kr] that match the reference model best, given how unsure a fit is.',
  about: `They are the matching gains once the fit is sure, and lean towards what has been tried while
it is not. \`doubt\` is the error that they may still make, as a share of the reference. \`reach\` is
how large each input can safely be for one level of the reference. At the end it warns if no gains
can match the plant to the model.`,
  params: { Bm: modelParams.Bm, rate: rateParam },
  inputs: [
    ...(['solution', 'root', 'noise', 'scatter'] as const),
    ...(['levels', 'metric', 'covariance', 'usual', 'inverse', 'allowed', 'prior'] as const),
  ],
  sizes: {
    solution: '[rows(Bm); rows(Bm) + 3*cols(Bm) + 1]',
    root: '[cols(solution); cols(solution)]',
    noise: '1',
    scatter: '1',
    levels: 'cols(Bm)',
    metric: '[cols(Bm); cols(Bm)]',
    covariance: '[rows(Bm); rows(Bm)]',
    usual: '[rows(prior); rows(prior)]',
    inverse: "size(Bm')",
    allowed: 'cols(Bm)',
    prior: '[rows(Bm) + cols(Bm); cols(Bm)]',
  },
  outputs: { K: 'zeros(size(prior))', doubt: 1, reach: 'zeros(cols(Bm))' },
  on: 'change',
  step: STEP,
  review({ params: { Bm, rate }, warn }) {
    let last: { look: Look; K: Signal; doubt: Signal } | undefined;
    return {
      see: (look, { K, doubt }) => (last = { look, K, doubt }),
      end() {
        const share =
          last && last.doubt.scalar < UNMATCHED ? unmatched(last.look, last.K, Bm, rate) : 0;
        if (share > UNMATCHED)
          warn(
            `no gains make this plant match the reference model: ${rounded(100 * share, 2)}% ` +
              `of its motion is out of the inputs' reach. "loopwright new" writes a model that fits.`,
          );
      },
    };
  },
  example: {
    params: { Bm: 1 },
    inputs: {
      solution: '[0, 0, 0, 3, 2]',
      root: 'eye(5)',
      noise: 'exp(-floor(t))',
      scatter: '0.01',
      levels: '1',
      metric: '1',
      covariance: '0.5',
      usual: 'eye(2)',
      inverse: '1',
      allowed: '1000',
      prior: '[0; 0]',
    },
  },
});
