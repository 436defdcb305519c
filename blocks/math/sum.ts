import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from './lettered.js';

export const sum = defineBlock({
  type: 'sum',
  summary: 'Adds and subtracts its inputs a, b, c, ...',
  params: { signs: param.text({ default: '++', about: 'A + or a - for each input' }) },
  build({ signs }) {
    if (/[^+-]/.test(signs))
      throw new BlockError('signs may hold only + and -', { param: 'signs' });
    const inputs = letteredPorts(signs.length, 'signs');
    const y = inputs.map((port, i) => `${signs[i]} ${port}`).join(' ');
    return { inputs, outputs: { y: y.replace(/^\+ /, '') } };
  },
  aliases: ['add', 'subtract', 'summing junction'],
  face: ({ signs }) => ({ shape: 'circle', signs }),
  example: { params: { signs: '+-' }, inputs: { a: '1', b: 't' } },
});
