import { defineBlock, param } from '../../src/block-api.js';

export const constant = defineBlock({
  type: 'constant',
  summary: 'A fixed scalar, vector or matrix.',
  params: { value: param.matrix({ about: 'The output' }) },
  outputs: { y: 'value' },
  aliases: ['ground'],
  face: { math: 'value' },
  example: { params: { value: [1, 2] } },
});
