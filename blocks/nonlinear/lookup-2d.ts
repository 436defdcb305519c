import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { axis, outside, requireFinite } from './table-axis.js';

export const lookup2d = defineBlock({
  type: 'lookup-2d',
  summary: 'Interpolates bilinearly in a table of two inputs, element by element.',
  params: {
    x1: param.vector({ about: 'Rising values of u1' }),
    x2: param.vector({ about: 'Rising values of u2' }),
    y: param.matrix({ about: 'The outputs: a row for each of x1, a column for each of x2' }),
    outside,
  },
  inputs: ['u1', 'u2'],
  sizes: { y: '[len(x1); len(x2)]', u2: 'len(u1) == 1 || len(u2) == 1 ? size(u2) : size(u1)' },
  outputs: { y: 'near + s1.*(far - near)' },
  build(params) {
    requireFinite('y', params.y);
    return {
      let: {
        ...axis(params.x1, params.outside, '1'),
        ...axis(params.x2, params.outside, '2'),
        table: "vec(y')",
        a: 'i1*len(x2) + i2',
        b: 'a + len(x2)',
        near: 'table[a] + s2.*(table[a + 1] - table[a])',
        far: 'table[b] + s2.*(table[b + 1] - table[b])',
      },
    };
  },
  aliases: ['2-D lookup table'],
  face: through('0,0 1,1 2,1.5 3,1.7', '0,1 1,2.2 2,2.8 3,3'),
  example: {
    params: { x1: [0, 5], x2: [-1, 0, 1], y: '[0, 1, 4; 2, 3, 9]' },
    inputs: { u1: 't', u2: 'sin(t)' },
  },
});
