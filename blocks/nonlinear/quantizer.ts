import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { perElement } from './limits.js';

export const quantizer = defineBlock({
  type: 'quantizer',
  summary: 'Rounds each element to the nearest multiple of a step.',
  params: { step: param.matrix({ about: 'Distance between levels' }) },
  inputs: ['u'],
  sizes: perElement('step'),
  requires: { 'all(step > 0 && step < inf)': 'step must be positive and finite' },
  outputs: { y: 'step.*round(u./step)' },
  aliases: ['rounding function'],
  face: through('-5,-2 -3,-2 -3,-1 -1,-1 -1,0 1,0 1,1 3,1 3,2 5,2'),
  example: { params: { step: 0.3 }, inputs: { u: 'sin(t)' } },
});
