import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';

export const ramp = defineBlock({
  type: 'ramp',
  summary: 'Rests, then changes at a constant rate.',
  params: {
    slope: param.matrix({ default: 1, about: 'Change per second' }),
    start: param.matrix({ default: 0, about: 'When it sets off' }),
    before: param.matrix({ default: 0, about: 'The output until then' }),
  },
  outputs: { y: 'before + slope.*(t >= start ? t - start : 0)' },
  face: ({ slope }) => through(slope.scalar < 0 ? '0,1 1,1 3,0' : '0,0 1,0 3,1'),
  example: { params: { slope: 2, start: 1 } },
});
