import { defineBlock, param } from '../../src/block-api.js';

export const identifierDifference = defineBlock({
  type: 'identifier-difference',
  summary: 'Estimates g = dx/dt at a past point mu = [x; u], from samples on both sides of it.',
  about:
    'It has the ports of `identifier-filter`, but g = [A B] mu holds only to the order of ' +
    'spacing^2, and not where u jumps. Both outputs are zero until there are samples enough.',
  params: { spacing: param.positive({ default: 0.002, about: 'Time between the samples' }) },
  inputs: ['x', 'u'],
  states: { began: 't' },
  let: { ready: 't >= began + 3*spacing' },
  derivatives: { began: 0 },
  outputs: {
    mu: 'ready*delay([x; u], spacing)',
    g: 'ready*(x - delay(x, 2*spacing))/(2*spacing)',
  },
  face: { math: ['mu = [x; u]', 'g = dx/dt'] },
  example: { inputs: { x: '1 - exp(-t)', u: '1' } },
});
