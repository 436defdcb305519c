import { BlockError, defineBlock, linear, param, type Signal } from '../../src/block-api.js';
import { countOf, ROOTS_FORMAT, rootsOf } from '../continuous/roots.js';
import { continuousEstimator, estimatorForm, requireModel } from './design.js';

function gainFor(A: Signal, C: Signal, poles: Signal) {
  const roots = rootsOf('poles', poles);
  if (countOf(roots) !== A.rows) {
    const message = `it needs ${A.rows} poles, one for each state, but has ${countOf(roots)}`;
    throw new BlockError(message, { param: 'poles' });
  }
  try {
    return linear.place(A.transpose(), C.transpose(), poles).transpose();
  } catch (error) {
    if (!(error instanceof linear.LinearAlgebraError)) throw error;
    const message = error.message.replace('(A, B) is not controllable', '(A, C) is not observable');
    throw new BlockError(message, { param: 'C' });
  }
}

export const observer = defineBlock({
  type: 'observer',
  summary: "A Luenberger observer: estimates a plant's state from its input u and its output y.",
  about: 'Give either the gain `L`, or the `poles` that A - L C is to have. Poles may repeat.',
  ...estimatorForm,
  params: {
    ...estimatorForm.params,
    L: param.matrix({ optional: true, about: 'Gain' }),
    poles: param.matrix({ optional: true, about: `Poles of the error: ${ROOTS_FORMAT}` }),
  },
  sizes: { ...estimatorForm.sizes, L: '[rows(A); rows(C)]' },
  ...continuousEstimator,
  build({ A, B, C, L, poles }) {
    if (!L === !poles) throw new BlockError('it needs either L or poles, and not both');
    requireModel({ A, B, C });
    return poles ? { constants: { L: gainFor(A, C, poles) } } : {};
  },
  aliases: ['Luenberger observer'],
  face: { math: 'dxhat/dt = A*xhat + B*u + L*(y - yhat)' },
  example: {
    params: { A: '[0, 1; -1, 0]', B: [0, 1], C: [[1, 0]], poles: [-3, -4] },
    inputs: { u: '0', y: 'cos(t)' },
  },
});
