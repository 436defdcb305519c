import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';

export const step = defineBlock({
  type: 'step',
  summary: 'Jumps from one value to another.',
  params: {
    time: param.matrix({ about: 'When it jumps; one time, or one for each element' }),
    before: param.matrix({ default: 0, about: 'The output until then' }),
    after: param.matrix({ default: 1, about: 'The output from then on' }),
  },
  outputs: { y: 't >= time ? after : before' },
  face: ({ before, after }) =>
    through(after.scalar < before.scalar ? '0,1 1,1 1,0 2,0' : '0,0 1,0 1,1 2,1'),
  example: { params: { time: 1, after: [2, 3] } },
});
