import { defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from './lettered.js';

export const concatenate = defineBlock({
  type: 'concatenate',
  summary: 'Joins its inputs a, b, c, ... into one vector or matrix.',
  params: {
    count: param.whole({ default: 2, about: 'Number of inputs' }),
    direction: param.choice(['vertical', 'horizontal'], {
      default: 'vertical',
      about: 'One below the other, or side by side',
    }),
  },
  build({ count, direction }) {
    const inputs = letteredPorts(count, 'count');
    return { inputs, outputs: { y: `[${inputs.join(direction === 'vertical' ? '; ' : ', ')}]` } };
  },
  aliases: ['mux', 'vector concatenate', 'bus creator'],
  example: { inputs: { a: '[1; 2]', b: 't' } },
});
