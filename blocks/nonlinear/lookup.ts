import { defineBlock, param } from '../../src/block-api.js';
import { tableOf } from '../curves.js';
import { axis, outside, requireFinite } from './table-axis.js';

export const lookup = defineBlock({
  type: 'lookup',
  summary: 'Interpolates each element linearly in a table.',
  params: {
    x: param.vector({ about: 'Rising values of the input' }),
    y: param.vector({ about: 'The output at each' }),
    outside,
  },
  inputs: ['u'],
  sizes: { y: 'len(x)' },
  outputs: { y: 'y[i] + s.*(y[i + 1] - y[i])' },
  build(params) {
    requireFinite('y', params.y);
    return { let: axis(params.x, params.outside) };
  },
  aliases: ['1-D lookup table'],
  face: ({ x, y }) => tableOf(x.data, (row) => y.data[row]),
  example: { params: { x: [0, 1, 3], y: [0, 2, 3] }, inputs: { u: 't/2' } },
});
