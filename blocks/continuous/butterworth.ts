import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { cascade, filterEquations } from './realization.js';

const HIGHEST_ORDER = 100;

export const butterworth = defineBlock({
  type: 'butterworth',
  summary: 'A maximally flat low-pass or high-pass filter on each element, starting at rest.',
  about:
    'The low-pass gain at the frequency w is 1/sqrt(1 + (w/cutoff)^(2 order)). A, B, C and D are ' +
    'a chain of first- and second-order sections.',
  params: {
    cutoff: param.positive({ about: 'Where the gain is -3 dB, in rad/s' }),
    order: param.whole({ default: 2, about: 'Number of poles' }),
    pass: param.choice(['low', 'high'], { default: 'low', about: 'The frequencies that pass' }),
  },
  inputs: ['u'],
  build({ cutoff, order, pass }) {
    if (order < 1 || order > HIGHEST_ORDER)
      throw new BlockError(`order must be from 1 to ${HIGHEST_ORDER}`, { param: 'order' });
    // The most damped come first, so that no state in the chain resonates.
    const factors = order % 2 === 1 ? [[1, cutoff]] : [];
    for (let pair = Math.floor(order / 2) - 1; pair >= 0; pair--) {
      const damping = Math.sin((Math.PI * (pair + 0.5)) / order);
      factors.push([1, 2 * damping * cutoff, cutoff ** 2]);
    }
    const sections = factors.map((den) => ({
      num: pass === 'low' ? den.slice(-1) : den.map((_, i) => Number(i === 0)),
      den,
    }));
    return filterEquations(cascade(1, sections));
  },
  aliases: ['lowpass filter', 'highpass filter', 'analog filter design'],
  face: ({ pass }) => through(pass === 'low' ? '0,1 1.6,1 2,0.85 3,0' : '0,0 1,0.85 1.4,1 3,1'),
  example: { params: { cutoff: 3, order: 4 }, inputs: { u: 'sin(t) + sin(10*t)' } },
});
