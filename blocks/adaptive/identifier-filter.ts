import { defineBlock, param } from '../../src/block-api.js';

export const identifierFilter = defineBlock({
  type: 'identifier-filter',
  summary: 'Turns x and u into a regression g = [A B] mu that needs no derivative.',
  params: { km: param.positive({ default: 10, about: 'Filter pole in rad/s' }) },
  inputs: ['x', 'u'],
  states: { mu: 'zeros(len(x) + len(u))', lowpass: 'x' },
  derivatives: { mu: '[x; u] - km*mu', lowpass: 'km*(x - lowpass)' },
  outputs: { mu: 'mu', g: 'x - lowpass' },
  face: { math: ['dmu/dt = [x; u] - km*mu', 'g = [A, B]*mu'] },
  example: { inputs: { x: '1 - exp(-t)', u: '1' } },
});
