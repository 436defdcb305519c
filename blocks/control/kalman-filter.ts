import { Matrix, type AbstractMatrix } from 'ml-matrix';
import { BlockError, defineBlock, linear, param, type Equations } from '../../src/block-api.js';
import { clock } from '../discrete/clock.js';
import {
  continuousEstimator,
  estimatorForm,
  requireModel,
  WEIGHT_FORMAT,
  weightOf,
} from './design.js';

/** The upper blocks of the exponential of [A, B; 0, D] times `time` (Van Loan, 1978). */
function upperExponential(A: AbstractMatrix, B: AbstractMatrix, D: AbstractMatrix, time: number) {
  const [n, size] = [A.rows, A.rows + B.columns];
  const whole = new Matrix(size, size).setSubMatrix(A, 0, 0).setSubMatrix(B, 0, n);
  const E = linear.expm(whole.setSubMatrix(D, n, n).mul(time));
  return [E.subMatrix(0, n - 1, 0, n - 1), E.subMatrix(0, n - 1, n, size - 1)];
}

/** The covariance that white noise of intensity Q adds to the state in one period. */
function noiseOver(A: AbstractMatrix, Q: AbstractMatrix, period: number): Matrix {
  // Over a whole period exp(-A' t) may overflow, so a short time is doubled instead.
  const doublings = Math.max(0, Math.ceil(Math.log2(A.norm() * period)));
  const [start, corner] = upperExponential(A, Q, A.transpose().neg(), period / 2 ** doublings);
  let [transition, noise] = [start, corner.mmul(start.transpose())];
  for (let i = 0; i < doublings; i++) {
    noise = transition.mmul(noise).mmul(transition.transpose()).add(noise);
    transition = transition.mmul(transition);
  }
  return noise.add(noise.transpose()).div(2);
}

/** The filter's gain is that of the dual regulator, whose faults are put in the filter's terms. */
function dual(design: typeof linear.care, ...[A, C, Q, R]: Parameters<typeof linear.care>) {
  try {
    return design(A.transpose(), C.transpose(), Q, R);
  } catch (error) {
    if (!(error instanceof linear.LinearAlgebraError)) throw error;
    const message = error.message.replace('(A, B)', '(A, C)').replace('stabilisable', 'detectable');
    throw new BlockError(message.replace('weight', 'covariance'));
  }
}

export const kalmanFilter = defineBlock({
  type: 'kalman-filter',
  summary: "A steady-state Kalman filter: estimates a plant's state from its input u and output y.",
  about: `The plant is dx/dt = A x + B u + w, y = C x + D u + v, with white noises w and v of
intensities Q and R. The gain is L = P C'/R, where A P + P A' - P C'/R C P + Q = 0.

With \`period\` it is sampled. The model stays continuous and is discretised exactly, for an input
held between ticks, and R is the covariance of one sample. Each tick gives xhat = x + M innovation,
and then predicts x = Ad xhat + Bd u.`,
  ...estimatorForm,
  params: {
    ...estimatorForm.params,
    Q: param.matrix({ about: `Intensity of the process noise: ${WEIGHT_FORMAT}` }),
    R: param.matrix({ about: 'That of the measurement noise, in the same way' }),
    period: param.positive({ optional: true, about: 'Time between ticks, if it is sampled' }),
    offset: clock.params.offset,
  },
  build({ A, B, C, period, offset, ...noises }): Equations {
    requireModel({ A, B, C });
    const [Q, R] = [weightOf('Q', noises.Q, A.rows), weightOf('R', noises.R, C.rows)];
    // Also for a sampled filter, since this checks Q and R as they were given.
    const L = dual(linear.lqr, A, C, Q, R).transpose();
    if (period === undefined) {
      if (offset > 0) throw new BlockError('an offset needs a period', { param: 'offset' });
      return { ...continuousEstimator, constants: { L } };
    }
    const [Ad, Bd] = upperExponential(A, B, new Matrix(B.columns, B.columns), period);
    const CP = C.mmul(dual(linear.dare, Ad, C, noiseOver(A, Q, period), R));
    const M = linear.solve(CP.mmul(C.transpose()).add(R), CP).transpose();
    return {
      ...clock.timing,
      constants: { Ad, Bd, M },
      let: { ...estimatorForm.let, corrected: 'x + M*innovation' },
      updates: { x: 'Ad*corrected + Bd*u' },
      outputs: { xhat: 'corrected' },
    };
  },
  face: { text: 'Kalman filter' },
  example: {
    params: { A: '[0, 1; 0, 0]', B: [0, 1], C: [[1, 0]], Q: [0, 1], R: 0.01 },
    inputs: { u: '0', y: 'sin(t)' },
  },
});
