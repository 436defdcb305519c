import { defineBlock, param } from '../../src/block-api.js';

export const select = defineBlock({
  type: 'select',
  summary: 'Picks elements of a vector, or rows and columns of a matrix, in any order.',
  params: {
    indices: param.vector({ about: 'The elements or rows, counted from 0' }),
    columns: param.vector({ optional: true, about: 'The columns of a matrix; all if left out' }),
  },
  inputs: ['u'],
  requires: { 'len(indices) > 0': 'it needs at least one index' },
  build: ({ columns }) => ({
    outputs: { y: columns ? 'u[indices, columns]' : 'rows(u) == 1 ? u[indices] : u[indices, :]' },
  }),
  aliases: ['demux', 'selector', 'bus selector'],
  face: { math: 'u[indices]' },
  example: { params: { indices: [2, 0] }, inputs: { u: '[1; t; t^2]' } },
});
