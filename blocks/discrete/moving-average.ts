import { defineBlock, param } from '../../src/block-api.js';
import { clock } from './clock.js';

export const movingAverage = defineBlock({
  type: 'moving-average',
  summary: 'The mean of the latest samples of each element, the present one included.',
  about: 'Samples from before the start count as 0.',
  params: { samples: param.whole({ about: 'How many samples' }), ...clock.params },
  ...clock.timing,
  inputs: ['u'],
  requires: { 'samples >= 1': 'samples must be at least 1' },
  states: { past: 'zeros(samples - 1, len(u))' },
  let: { window: "[vec(u)'; past]" },
  updates: { past: 'window[0:samples - 1, :]' },
  outputs: { y: 'reshape(ones(1, samples)*window, rows(u), cols(u))/samples' },
  face: ({ samples }) => ({ text: `mean of ${samples}` }),
  example: { params: { samples: 5, period: 0.1 }, inputs: { u: 'sin(t)' } },
});
