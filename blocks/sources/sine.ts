import { defineBlock } from '../../src/block-api.js';
import { graphOf } from '../curves.js';
import { wave } from './wave.js';

export const sine = defineBlock({
  type: 'sine',
  summary: 'A sine wave.',
  ...wave,
  outputs: { y: 'bias + amplitude.*sin(2*pi*frequency*t + phase)' },
  aliases: ['sine wave', 'signal generator'],
  face: graphOf((x) => Math.sin(2 * Math.PI * x)),
  example: { params: { frequency: 0.5, phase: '[0; -2*pi/3; 2*pi/3]' } },
});
