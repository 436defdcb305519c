import { defineBlock } from '../../src/block-api.js';
import { through } from '../curves.js';
import { CYCLES, wave } from './wave.js';

export const sawtooth = defineBlock({
  type: 'sawtooth',
  summary: 'Rises steadily from trough to crest in each cycle, then drops back.',
  ...wave,
  let: CYCLES,
  outputs: { y: 'bias + amplitude.*(2*mod(cycles, 1) - 1)' },
  aliases: ['repeating sequence'],
  face: through('0,-1 1,1 1,-1 2,1 2,-1'),
  example: { params: { frequency: 0.5 } },
});
