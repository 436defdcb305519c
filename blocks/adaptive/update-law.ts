import { defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from '../math/lettered.js';
import { GAIN_DEMANDS, gainParams, rateLets } from './gain-form.js';

export const updateLaw = defineBlock({
  type: 'update-law',
  learns: true,
  summary:
    'Gains that follow the sum of the update terms a, b, c, ..., projected if given a bound.',
  params: { terms: param.whole({ default: 1, about: 'How many terms' }), ...gainParams('inf') },
  requires: GAIN_DEMANDS.requires,
  build({ terms, gamma }) {
    const inputs = letteredPorts(terms, 'terms');
    return {
      inputs,
      sizes: {
        ...GAIN_DEMANDS.sizes,
        ...Object.fromEntries(inputs.slice(1).map((port) => [port, 'size(a)'])),
      },
      let: { total: inputs.join(' + '), ...rateLets(gamma.size === 1) },
    };
  },
  states: { K: 'K0 + zeros(size(total))' },
  derivatives: { K: 'projected' },
  outputs: { K: 'K' },
  face: ({ terms, bound }) => {
    const total = letteredPorts(terms, 'terms').join(' + ');
    return { math: `dK/dt = gamma*${bound < Infinity ? 'proj' : ''}(${total})` };
  },
  example: { params: { terms: 2, bound: 2 }, inputs: { a: '[1; 0]', b: '[0; cos(t)]' } },
});
