import { defineBlock } from '../../src/block-api.js';

export const matrixProduct = defineBlock({
  type: 'matrix-product',
  summary: 'Multiplies two signals as matrices.',
  inputs: ['a', 'b'],
  sizes: { b: 'len(a) == 1 || len(b) == 1 ? size(b) : [cols(a); cols(b)]' },
  outputs: { y: 'a*b' },
  aliases: ['matrix multiply'],
  example: { inputs: { a: '[cos(t), -sin(t); sin(t), cos(t)]', b: '[1; 0]' } },
});
