import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { limits } from './limits.js';

export const deadZone = defineBlock({
  type: 'dead-zone',
  summary: 'Zero while the input is inside a band, and else its distance beyond the edge.',
  ...limits,
  params: {
    max: param.matrix({ about: 'Upper edge of the band' }),
    min: param.matrix({ default: '-max', about: 'Lower edge of the band' }),
  },
  inputs: ['u'],
  outputs: { y: 'u - clamp(u, min, max)' },
  aliases: ['deadband'],
  face: through('-2,-1 -0.8,0 0.8,0 2,1'),
  example: { params: { max: 0.5 }, inputs: { u: 'sin(t)' } },
});
