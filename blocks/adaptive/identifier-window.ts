import { defineBlock, param } from '../../src/block-api.js';

export const identifierWindow = defineBlock({
  type: 'identifier-window',
  summary: 'Turns x and u into a regression g = [A B] mu by means over a sliding window.',
  about: 'It has the ports of `identifier-filter`, and like that needs no derivative.',
  params: { window: param.positive({ default: 0.1, about: 'Length of the window in s' }) },
  inputs: ['x', 'u'],
  states: { total: 'zeros(len(x) + len(u))', first: 'x' },
  let: { moved: 'x - first' },
  derivatives: { total: '[x; u]', first: 0 },
  outputs: {
    mu: '(total - delay(total, window))/window',
    g: '(moved - delay(moved, window))/window',
  },
  face: { math: ['mu = mean([x; u])', 'g = [A, B]*mu'] },
  example: { inputs: { x: '1 - exp(-t)', u: '1' } },
});
