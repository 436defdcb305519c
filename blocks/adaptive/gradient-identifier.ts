import { defineBlock, param } from '../../src/block-api.js';

export const gradientIdentifier = defineBlock({
  type: 'gradient-identifier',
  learns: true,
  summary: 'Moves an estimate T down the gradient of the error in g = T mu.',
  params: {
    ktheta: param.nonNegative({ default: 80, about: 'Learning rate' }),
    T0: param.matrix({ about: 'First estimate, such as [A0, B0]' }),
  },
  inputs: ['mu', 'g'],
  optionalInputs: { frozen: 0 },
  sizes: { mu: 'cols(T0)', g: 'rows(T0)', frozen: '1' },
  states: { T: 'T0' },
  derivatives: { T: "frozen ? 0 : ktheta*(g - T*mu)*mu'" },
  outputs: { T: 'T' },
  face: { math: "dT/dt = ktheta*(g - T*mu)*mu'" },
  example: { params: { T0: [[0, 0]] }, inputs: { mu: '[1; sin(t)]', g: '2 + 3*sin(t)' } },
});
