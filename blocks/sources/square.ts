import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { CYCLES, wave } from './wave.js';

export const square = defineBlock({
  type: 'square',
  summary: 'A square wave, high in the first part of each cycle.',
  params: {
    ...wave.params,
    duty: param.matrix({ default: 0.5, about: 'The fraction of a cycle that is high' }),
  },
  requires: { ...wave.requires, 'all(duty >= 0 && duty <= 1)': 'the duty must be from 0 to 1' },
  let: { ...CYCLES, high: 'floor(cycles) - floor(cycles - duty)' },
  outputs: { y: 'bias + amplitude.*(2*high - 1)' },
  face: through('0,1 1,1 1,-1 2,-1 2,1 3,1 3,-1 4,-1'),
  example: { params: { frequency: 0.25, amplitude: 2 } },
});
