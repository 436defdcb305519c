import { defineBlock, param } from '../../src/block-api.js';
import { perElement } from '../nonlinear/limits.js';

export const leadLag = defineBlock({
  type: 'lead-lag',
  summary: 'Filters each element by (lead s + 1)/(lag s + 1).',
  params: {
    lead: param.number({ about: 'Time constant of the zero' }),
    lag: param.positive({ about: 'Time constant of the pole' }),
    x0: param.matrix({ default: 0, about: 'The input before the start' }),
  },
  inputs: ['u'],
  sizes: perElement('x0'),
  states: { x: 'x0 + zeros(size(u))' },
  derivatives: { x: '(u - x)/lag' },
  outputs: { y: 'x + lead/lag*(u - x)' },
  face: { math: '(lead*s + 1)/(lag*s + 1)' },
  example: { params: { lead: 1, lag: 0.2 }, inputs: { u: 't >= 1' } },
});
