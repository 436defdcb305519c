import { defineBlock, param } from '../../src/block-api.js';

export const loadObserver = defineBlock({
  type: 'load-observer',
  summary: 'The input that the plant needs beyond what the gains K give, such as a load.',
  about:
    'x, u and v are filtered alike, and v is the reference that would explain the motion of x. ' +
    'Added to the control, it acts as an integral term that cannot wind up, since u is the input ' +
    'that was really applied. It slows down while `doubt` is over `trust`.',
  params: {
    rate: param.nonNegative({ default: 1, about: 'Its bandwidth in rad/s' }),
    trust: param.positive({ default: 0.1, about: 'The doubt at which it has half its speed' }),
  },
  inputs: ['K', 'x', 'u', 'v'],
  optionalInputs: { doubt: 0 },
  sizes: { K: '[len(x) + len(u); len(u)]', v: 'len(u)', doubt: '1' },
  states: { load: 'zeros(len(u))' },
  derivatives: { load: "rate/(1 + (doubt/trust)^2)*(u - K'*[x; v] - load)" },
  outputs: { load: 'load' },
  face: { text: 'load' },
  example: { inputs: { K: '[-2; 1]', x: '1', u: '-0.5', v: '1' } },
});
