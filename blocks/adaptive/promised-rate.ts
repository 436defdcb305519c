import { defineStepBlock, linear, param, type Signal } from '../../src/block-api.js';
import { learningRate } from './gain-form.js';
import { lyapunovForm } from './tracking-term.js';

const least = (matrix: Signal) => linear.symmetricEigenvalues(matrix)[0];

let last = { key: '', leastQ: NaN, largestP: NaN };

/** The runs of a sweep mostly share their reference model. */
function extremesOf(Am: Signal, Q: Signal) {
  const key = `${Am.data};${Q.data}`;
  if (key === last.key) return last;
  const P = linear.lyap(Am.transpose(), Q);
  return (last = { key, leastQ: least(Q), largestP: Math.max(...linear.symmetricEigenvalues(P)) });
}

export const promisedRate = defineStepBlock({
  type: 'promised-rate',
  learns: true,
  summary: 'The rate beta at which the paper promises that V falls after t_m.',
  about: 'beta = min(eigmin(Q), 2 kphi eigmin(gram)) / max(eigmax(P), eigmax(inv(gamma))).',
  params: {
    ...lyapunovForm.params,
    gamma: learningRate,
    kphi: param.nonNegative({ default: 40, about: 'Weight of the memory term' }),
  },
  inputs: ['gram', 'identified', 'recorded'],
  sizes: { ...lyapunovForm.sizes, gram: '[rows(gram); rows(gram)]' },
  outputs: { beta: 0 },
  on: 'change',
  build({ Am, Q }) {
    const { leastQ, largestP } = extremesOf(Am, Q);
    return { constants: { leastQ, largestP } };
  },
  // Neither gram nor gamma has a negative eigenvalue, so these are their singular values.
  step: `
    if all(identified) && all(recorded)
      beta = min(leastQ, 2*kphi*min(svd(gram)))/max(largestP, 1/min(svd(gamma)))
    end`,
  face: { math: 'beta' },
  example: {
    params: { Am: -2, Q: 4 },
    inputs: { gram: 'eye(2)', identified: '1', recorded: 't >= 1' },
  },
});
