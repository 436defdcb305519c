import { defineBlock, param } from '../../src/block-api.js';
import { perElement } from '../nonlinear/limits.js';

export const derivative = defineBlock({
  type: 'derivative',
  summary: 'The slope of its input, through a first-order filter: filter s/(s + filter).',
  params: {
    filter: param.positive({ default: 100, about: 'Pole of the filter, in rad/s' }),
    x0: param.matrix({ default: 0, about: 'The input before the start' }),
  },
  inputs: ['u'],
  sizes: perElement('x0'),
  states: { x: 'x0 + zeros(size(u))' },
  let: { slope: 'filter*(u - x)' },
  derivatives: { x: 'slope' },
  outputs: { y: 'slope' },
  face: { math: 'filter*s/(s + filter)' },
  example: { inputs: { u: 'sin(t)' } },
});
