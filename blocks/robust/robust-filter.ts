import { defineBlock, param } from '../../src/block-api.js';

export const robustFilter = defineBlock({
  type: 'robust-filter',
  summary: 'The regression g = [A B] mu of the identifier filter, smoothed again and restartable.',
  about:
    'The second lag keeps raw sensor noise out of g. ' +
    'When `restart` turns true the filter forgets ' +
    'its past, so the regression is exact at once for a plant that has changed.',
  params: { km: param.positive({ default: 10, about: 'Pole of both lags in rad/s' }) },
  inputs: ['x', 'u'],
  optionalInputs: { restart: 0 },
  sizes: { restart: '1' },
  states: {
    first: 'zeros(len(x) + len(u))',
    lowpass: 'x',
    mu: 'zeros(len(x) + len(u))',
    g: 'zeros(len(x))',
  },
  derivatives: {
    first: '[x; u] - km*first',
    lowpass: 'km*(x - lowpass)',
    mu: 'km*(first - mu)',
    g: 'km*(x - lowpass - g)',
  },
  outputs: { mu: 'mu', g: 'g' },
  events: { restart: { when: 'restart != 0', set: { first: 0, lowpass: 'x', mu: 0, g: 0 } } },
  face: { math: 'g = [A, B]*mu' },
  example: { inputs: { x: '1 - exp(-t)', u: '1', restart: 't >= 5' } },
});
