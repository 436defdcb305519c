import { defineBlock, param } from '../../src/block-api.js';
import { graphOf } from '../curves.js';

export const multisine = defineBlock({
  type: 'multisine',
  summary: 'A sum of sines.',
  about: `Without \`phases\`, tone k of n has Schroeder's phase -pi k (k - 1)/n, which keeps the
peaks low when the tones are evenly spaced and equally strong.`,
  params: {
    frequencies: param.vector({ about: 'In Hz' }),
    amplitudes: param.matrix({
      default: 1,
      about: 'One for all tones, one for each, or a row of them for each element of y',
    }),
    phases: param.vector({ optional: true, about: 'In radians; one for all, or one for each' }),
  },
  requires: { 'len(frequencies) > 0': 'it needs at least one frequency' },
  build({ frequencies: { data }, amplitudes, phases }) {
    const isMixed = amplitudes.columns > 1;
    const perTone = (name: string) => `len(${name}) == 1 ? 1 : len(frequencies)`;
    const schroeder = data.map((_, k) => (-Math.PI * k * (k + 1)) / data.length);
    return {
      constants: { phases: phases ?? schroeder },
      sizes: {
        amplitudes: isMixed ? '[rows(amplitudes); len(frequencies)]' : perTone('amplitudes'),
        phases: perTone('phases'),
      },
      let: { tones: 'sin(2*pi*frequencies*t + phases)' },
      outputs: { y: isMixed ? 'amplitudes*tones' : 'sum(amplitudes.*tones)' },
    };
  },
  face: graphOf((x) => Math.sin(7 * x) + 0.6 * Math.sin(25 * x)),
  example: { params: { frequencies: [0.1, 0.3, 0.5], amplitudes: [1, 0.5, 0.25] } },
});
