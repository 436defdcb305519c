import { defineBlock } from '../../src/block-api.js';

export const trackingError = defineBlock({
  type: 'tracking-error',
  summary: "The plant's state a, less the reference model's state b.",
  inputs: ['a', 'b'],
  requires: {
    'len(a) == len(b)':
      'the plant and the reference model differ in their number of states. Set Am and Bm to fit ' +
      'the plant, or let "loopwright new" write a loop for it.',
  },
  outputs: { y: 'a - b' },
  face: { shape: 'circle', signs: '+-' },
  example: { inputs: { a: '[sin(t); cos(t)]', b: '[0; 1]' } },
});
