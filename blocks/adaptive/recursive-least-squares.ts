import { defineBlock, param } from '../../src/block-api.js';

export const recursiveLeastSquares = defineBlock({
  type: 'recursive-least-squares',
  learns: true,
  summary: 'The estimate T that fits g = T mu best over the past, with forgetting.',
  about:
    'R is the inverse of the covariance. It fades towards its first value and not towards zero, ' +
    'so the covariance cannot wind up while there is no excitation.',
  params: {
    T0: param.matrix({ about: 'First estimate, such as [A0, B0]' }),
    covariance: param.positive({ default: 1e6, about: 'The first and the largest covariance' }),
    forgetting: param.nonNegative({ default: 0, about: 'How fast data fade, in 1/s' }),
  },
  inputs: ['mu', 'g'],
  sizes: { mu: 'cols(T0)', g: 'rows(T0)' },
  states: { T: 'T0', R: 'R0' },
  let: { R0: 'eye(cols(T0))/covariance' },
  derivatives: { T: "(g - T*mu)*(R\\mu)'", R: "mu*mu' - forgetting*(R - R0)" },
  outputs: { T: 'T' },
  face: { math: ["dT/dt = (g - T*mu)*mu'*inv(R)", "dR/dt = mu*mu' - lambda*(R - R_0)"] },
  example: { params: { T0: [[0, 0]] }, inputs: { mu: '[1; sin(t)]', g: '2 + 3*sin(t)' } },
});
