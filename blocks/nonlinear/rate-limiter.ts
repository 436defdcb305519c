import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { perElement } from './limits.js';

export const rateLimiter = defineBlock({
  type: 'rate-limiter',
  summary: 'Follows its input, but no faster than a given rate.',
  about: 'While the input is within the rates, the output slides along it with no lag.',
  params: {
    rising: param.matrix({ about: 'Highest slope, above 0' }),
    falling: param.matrix({ default: '-rising', about: 'Lowest slope, below 0' }),
    x0: param.matrix({ default: 0, about: 'First output' }),
  },
  inputs: ['u'],
  sizes: perElement('rising', 'falling', 'x0'),
  requires: {
    'all(rising > 0 && rising < inf)': 'rising must be positive and finite',
    'all(falling < 0 && falling > -inf)': 'falling is a slope, so it must be negative and finite',
  },
  states: { x: 'x0 + zeros(size(u))' },
  derivatives: { x: 'u > x ? rising : u < x ? falling : 0' },
  overTick: { x: 'clamp(u, x + falling*dt, x + rising*dt)' },
  outputs: { y: 'x' },
  aliases: ['slew rate'],
  face: through('0,0 1,0 2.5,1 4,1', '1,0 1,0.2', '1,0.4 1,0.6', '1,0.8 1,1 1.3,1', '1.7,1 2.1,1'),
  example: { params: { rising: 0.8 }, inputs: { u: 'sin(t)' } },
});
