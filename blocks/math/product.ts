import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from './lettered.js';

export const product = defineBlock({
  type: 'product',
  summary: 'Multiplies and divides its inputs a, b, c, ..., element by element.',
  params: { operators: param.text({ default: '**', about: 'A `*` or a `/` for each input' }) },
  build({ operators }) {
    if (/[^*/]/.test(operators)) {
      throw new BlockError('operators may hold only * and /', { param: 'operators' });
    }
    const inputs = letteredPorts(operators.length, 'operators');
    const y = inputs.map((port, i) => ` .${operators[i]} ${port}`).join('');
    return { inputs, outputs: { y: `1${y}`.replace('1 .* ', '') } };
  },
  aliases: ['multiply', 'divide'],
  face: ({ operators }) => ({ shape: 'circle', signs: operators }),
  example: { params: { operators: '**/' }, inputs: { a: '[1; 2]', b: 't', c: '1 + t' } },
});
