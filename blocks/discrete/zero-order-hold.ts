import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { clock } from './clock.js';

export const zeroOrderHold = defineBlock({
  type: 'zero-order-hold',
  summary: 'Samples its input at each tick, and holds it until the next.',
  about: 'Before a late first tick the output is 0. With a period of 0 it is a wire.',
  params: { ...clock.params, period: param.nonNegative({ about: clock.params.period.about }) },
  build: ({ period }) => (period > 0 ? clock.timing : {}),
  inputs: ['u'],
  outputs: { y: 'u' },
  aliases: ['zoh', 'sample and hold', 'rate transition'],
  face: through('0,0 1,0 1,2 2,2 2,3 3,3 3,2.4 4,2.4 4,1 5,1'),
  example: { params: { period: 0.5 }, inputs: { u: 'sin(t)' } },
});
