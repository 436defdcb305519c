import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { graphOf } from '../curves.js';

/** The integral of the frequency from 0 to `swept`. */
const CYCLES = {
  linear: 'from*swept + (to - from)*swept^2/(2*duration)',
  logarithmic: 'from*duration*((to/from)^(swept/duration) - 1)/log(to/from)',
};

export const chirp = defineBlock({
  type: 'chirp',
  summary: 'A sine whose frequency sweeps from t = 0 to `duration`, and then stays.',
  about: 'In a logarithmic sweep the frequency is from*(to/from)^(t/duration).',
  params: {
    from: param.nonNegative({ about: 'First frequency in Hz' }),
    to: param.nonNegative({ about: 'Last frequency in Hz' }),
    duration: param.positive({ about: 'How long the sweep takes' }),
    sweep: param.choice(['linear', 'logarithmic'], {
      default: 'linear',
      about: 'Equal times for equal differences of frequency, or for equal ratios',
    }),
    amplitude: param.matrix({ default: 1, about: 'Height of a crest' }),
  },
  build({ from, to, sweep }) {
    if (sweep === 'logarithmic' && Math.min(from, to) === 0) {
      throw new BlockError('a logarithmic sweep cannot start or end at 0 Hz', { param: 'sweep' });
    }
    return {
      let: { swept: 'clamp(t, 0, duration)', cycles: CYCLES[from === to ? 'linear' : sweep] },
    };
  },
  outputs: { y: 'amplitude*sin(2*pi*(cycles + to*max(t - duration, 0)))' },
  aliases: ['chirp signal', 'sweep'],
  face: graphOf((x) => Math.sin(2 * Math.PI * (0.5 + 3 * x) * x), 90),
  example: { params: { from: 0.1, to: 2, duration: 10 } },
});
