import { defineStepBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { maximalSequence, tapsOf } from './shift-register.js';

export const prbs = defineStepBlock({
  type: 'prbs',
  summary: 'A pseudo-random binary sequence of maximal length.',
  about: `y = amplitude*(2*bit - 1), with a new bit at the start and after each period. The bits are
those of SciPy's \`max_len_seq(order)\`, and repeat after N = 2^order - 1. Of m elements, number i
runs floor(i N/m) bits ahead, so they are uncorrelated at lags shorter than N/m bits.`,
  params: {
    period: param.positive({ about: 'How long one bit lasts' }),
    order: param.whole({ default: 10, about: 'Length of the shift register, from 2 to 31' }),
    amplitude: param.vector({ default: 1, about: 'One for each element of y' }),
  },
  requires: {
    'order >= 2 && order <= 31': 'the order must be from 2 to 31',
    'len(amplitude) < 2^order': 'the order is too low to give each element a sequence of its own',
  },
  outputs: { y: 'zeros(len(amplitude))' },
  on: { period: 'period' },
  build({ order, amplitude }) {
    const sequences = Array.from(amplitude.data, (_, i) =>
      maximalSequence(order, Math.floor((i * (2 ** order - 1)) / amplitude.size)),
    );
    const first = Array.from({ length: order }, () => sequences.map((each) => each.next().value));
    return { constants: { first, taps: [tapsOf(order)] } };
  },
  // The bits to come, with a column for each element.
  keeps: { bits: 'first' },
  step: `
    y = amplitude.*(2*bits[0, :]' - 1)
    bits = [bits[1:, :]; mod(taps*bits, 2)]`,
  face: through('0,1 2,1 2,-1 3,-1 3,1 4,1 4,-1 7,-1 7,1 8,1'),
  example: { params: { period: 0.1, order: 5 } },
});
