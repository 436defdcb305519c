import { Matrix, QrDecomposition, type AbstractMatrix } from 'ml-matrix';
import { defer, map, tap } from 'rxjs';
import { defineStreamBlock, rounded } from '../../src/block-api.js';
import { modelParams } from '../adaptive/reference-model.js';
import { CORRELATION, rateParam } from './model.js';

/** Stands for an input whose effect is not known at all. */
const UNBOUNDED = 1e100;
/** Gains stay this far below what a probe is allowed, as a fit on a growing probe is poor. */
const BEHIND = 100;
/** What no gains can match is warned of above this share of the states' expected motion. */
const UNMATCHED = 0.1;

/** The columns that go with [x; u]. */
const lastColumns = (M: AbstractMatrix, count: number) =>
  M.subMatrix(0, M.rows - 1, M.columns - count, M.columns - 1);

/** [x; u] for each element of [x; r], under the gains K. */
const loopOf = (K: AbstractMatrix) =>
  Matrix.eye(K.rows).setSubMatrix(K.transpose(), K.rows - K.columns, 0);

interface Knowledge {
  /** v, as shares of the reference, is `effect` [x; u], give or take |`spread` [x; u]|. */
  readonly effect: Matrix;
  readonly spread: Matrix;
  /** Turns r into such shares. */
  readonly metric: AbstractMatrix;
}

/** Minimises the expected square of v - r, and that of u over what is `allowed`. */
function gainsOf({ effect, spread, metric }: Knowledge, prior: AbstractMatrix, allowed: number[]) {
  const d = metric.rows;
  const n = effect.columns - d;
  const terms = [...effect.to2DArray(), ...spread.to2DArray()];
  const cost = Matrix.diag(allowed.map((size) => BEHIND / size)).to2DArray();
  // Doubt draws Kx to the gains that made the data, but would draw Kr to zero.
  const drawn = lastColumns(spread, d).mmul(lastColumns(prior.transpose(), d));
  const asked = [...metric.to2DArray(), ...drawn.to2DArray()];
  const onInputs = new Matrix([...terms.map((row) => row.slice(n)), ...cost]);
  const wanted = new Matrix(onInputs.rows, n + d).setSubMatrix(
    terms.map((row, i) => [...row.slice(0, n).map((entry) => -entry), ...asked[i]]),
    0,
    0,
  );
  return new QrDecomposition(onInputs).solve(wanted).transpose();
}

/** The root of the expected square of M [x; r]. */
const expected = (M: AbstractMatrix, usual: AbstractMatrix) =>
  Math.sqrt(Math.max(0, M.mmul(usual).dot(M)));

export const cautiousGains = defineStreamBlock({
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
  stream: (samples, { params: { Bm, rate }, warn }) =>
    defer(() => {
      const [n, d] = [Bm.rows, Bm.columns];
      let reach = new Array<number>(d).fill(UNBOUNDED);
      let review = () => {};
      return samples.pipe(
        map(
          ({
            solution,
            root,
            noise,
            scatter,
            inverse,
            allowed,
            prior,
            usual,
            metric,
            ...sizes
          }) => {
            const levels = Array.from(sizes.levels.data);
            const [motion, unsure] = [solution, root].map((M) => lastColumns(M, n + d));
            const effect = metric.mmul(inverse).mmul(motion);
            const spread = Matrix.mul(unsure, CORRELATION * noise.scalar);
            const K = gainsOf({ effect, spread, metric }, prior, Array.from(allowed.data));

            const loop = loopOf(K);
            const shortfall = lastColumns(effect.mmul(loop), d).sub(metric).mulRowVector(levels);
            const doubt =
              Math.hypot(expected(spread.mmul(loop), usual), shortfall.norm()) / d ** 0.5;
            reach = reach.map((last, j) => {
              const blur = CORRELATION * scatter.scalar * unsure.getColumnVector(n + j).norm();
              const most = Math.hypot(...effect.getColumn(n + j), blur);
              return most > 1 / UNBOUNDED ? 1 / most : last;
            });
            review = () => {
              const closed = motion.mmul(loop);
              const weights = sizes.covariance.diag().map((v) => (v > 0 ? 1 / rate / v ** 0.5 : 0));
              const rest = Matrix.sub(closed, Bm.mmul(inverse).mmul(closed)).mulColumnVector(
                weights,
              );
              const share = expected(rest, usual) / n ** 0.5;
              if (doubt < UNMATCHED && share > UNMATCHED)
                warn(
                  `no gains make this plant match the reference model: ${rounded(100 * share, 2)}% ` +
                    `of its motion is out of the inputs' reach. "loopwright new" writes a model that fits.`,
                );
            };
            return { K, doubt, reach };
          },
        ),
        tap({ complete: () => review() }),
      );
    }),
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
