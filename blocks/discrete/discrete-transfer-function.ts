import { defineBlock } from '../../src/block-api.js';
import {
  filterEquations,
  observerForm,
  observerFormulas,
  properRatio,
  ratioParams,
} from '../continuous/realization.js';
import { clock } from './clock.js';

export const discreteTransferFunction = defineBlock({
  type: 'discrete-transfer-function',
  summary: 'Filters the samples of each element by num(z)/den(z), starting at rest.',
  about:
    'The polynomials are in z, so a shorter `num` means a delay. For coefficients of powers of ' +
    '1/z, pad both lists with zeros at the end to one length. A, B, C and D are the transposed ' +
    'direct form II.',
  params: { ...ratioParams, ...clock.params },
  ...clock.timing,
  inputs: ['u'],
  build(params) {
    const ratio = properRatio(params);
    const shifts = ratio.den.map(() => 1);
    return filterEquations(observerForm(ratio, shifts), 'updates');
  },
  derive: (params) =>
    observerFormulas(
      params,
      Array.from(params.den.data, () => 1),
    ),
  aliases: ['discrete transfer fcn', 'discrete filter', 'discrete-time integrator'],
  face: { math: 'polynomial(num, z)/polynomial(den, z)' },
  example: { params: { num: [0.2], den: [1, -0.8], period: 0.1 }, inputs: { u: '1' } },
});
