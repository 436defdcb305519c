import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';

export const pulse = defineBlock({
  type: 'pulse',
  summary: 'One rectangular pulse, or a train of them. No solver steps over one, however short.',
  params: {
    start: param.number({ about: 'When the first pulse rises' }),
    width: param.nonNegative({ about: 'How long a pulse lasts' }),
    height: param.matrix({ about: 'The output during a pulse; otherwise it is 0' }),
    period: param.positive({ optional: true, about: 'Time from one rise to the next' }),
  },
  build: ({ period }) =>
    period === undefined
      ? { outputs: { y: 't >= start && t < start + width ? height : 0' } }
      : {
          requires: { 'width <= period': 'the width must not be longer than the period' },
          let: { rises: 'floor((t - start)/period)', falls: 'floor((t - start - width)/period)' },
          outputs: { y: 't >= start ? height*(rises - falls) : 0' },
        },
  aliases: ['pulse generator'],
  face: ({ period }) =>
    through(period ? '0,0 1,0 1,1 2,1 2,0 4,0 4,1 5,1 5,0 6,0' : '0,0 1,0 1,1 2,1 2,0 3,0'),
  example: { params: { start: 1, width: 0.5, height: 2, period: 3 } },
});
