import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { perElement } from './limits.js';

export const friction = defineBlock({
  type: 'friction',
  summary: 'Coulomb and viscous friction at the velocity u.',
  about:
    'Subtract it from the driving force. A body at rest then sticks until that force exceeds ' +
    '`coulomb`, and meanwhile the logged output is the force that holds it.',
  params: {
    coulomb: param.matrix({ about: 'Force against any motion' }),
    viscous: param.matrix({ default: 0, about: 'Force per unit of velocity' }),
  },
  inputs: ['u'],
  sizes: perElement('coulomb', 'viscous'),
  requires: { 'all(coulomb >= 0) && all(viscous >= 0)': 'friction must not be negative' },
  outputs: { y: 'coulomb.*sign(u) + viscous.*u' },
  aliases: ['coulomb and viscous friction'],
  face: ({ viscous }) => through(viscous.scalar > 0 ? '-1,-2 0,-1 0,1 1,2' : '-1,-1 0,-1 0,1 1,1'),
  example: { params: { coulomb: 1, viscous: 0.2 }, inputs: { u: 'sin(t)' } },
});
