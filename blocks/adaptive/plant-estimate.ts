import { defineBlock } from '../../src/block-api.js';

export const plantEstimate = defineBlock({
  type: 'plant-estimate',
  summary: 'Splits [Ahat Bhat]: the running estimate, or the exact one once that is solved.',
  inputs: ['running'],
  optionalInputs: { exact: 'running', solved: 0 },
  sizes: { exact: 'size(running)', solved: '1' },
  requires: {
    'cols(running) > rows(running)': 'an estimate [Ahat Bhat] has more columns than rows',
  },
  let: { T: 'solved ? exact : running', n: 'rows(running)' },
  outputs: { Ahat: 'T[:, 0:n]', Bhat: 'T[:, n:]' },
  face: { math: '[Ahat, Bhat]' },
  example: { inputs: { running: '[-t, 2]', exact: '[-1, 1]', solved: 't >= 2' } },
});
