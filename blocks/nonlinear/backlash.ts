import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { perElement } from './limits.js';

export const backlash = defineBlock({
  type: 'backlash',
  summary: 'Play, as in a gear: the output stays put until the input pushes it.',
  about:
    'In contact the output is the input less half the width, with no lag. `x` is where the ' +
    'output was left when the input last turned or jumped.',
  params: {
    width: param.matrix({ about: 'The whole gap; 0 passes the input on' }),
    x0: param.matrix({ default: 0, about: 'First output, if the input is within reach of it' }),
  },
  inputs: ['u'],
  sizes: perElement('width', 'x0'),
  requires: { 'all(width >= 0 && width < inf)': 'width must be finite and not negative' },
  states: { x: 'x0 + zeros(size(u))' },
  let: { pushed: 'any(width) ? clamp(x, u - width/2, u + width/2) : u' },
  follows: { x: 'any(width) ? pushed : x' },
  outputs: { y: 'pushed' },
  aliases: ['play'],
  face: through('-2,-1 -0.6,-1 2,1 0.6,1 -2,-1'),
  example: { params: { width: 0.5 }, inputs: { u: 'sin(t)' } },
});
