import { defineBlock } from '../../src/block-api.js';
import { through } from '../curves.js';
import { limited, limits } from './limits.js';

export const saturation = defineBlock({
  type: 'saturation',
  summary: 'Keeps each element between two limits.',
  ...limits,
  inputs: ['u'],
  outputs: { y: limited('u') },
  aliases: ['limiter', 'clamp'],
  face: ({ min, max }) => {
    const [isLow, isHigh] = [min, max].map(({ data }) => data.some(Number.isFinite));
    const low = isHigh && !isLow ? '-2,-2' : '-2,-1 -1,-1';
    return through(`${low} ${isLow && !isHigh ? '2,2' : '1,1 2,1'}`);
  },
  example: { params: { min: -0.5, max: 0.5 }, inputs: { u: 'sin(t)' } },
});
