import { defineBlock, param } from '../../src/block-api.js';
import { perElement } from '../nonlinear/limits.js';
import { clock } from './clock.js';

export const unitDelay = defineBlock({
  type: 'unit-delay',
  summary: 'Holds the input that it sampled one tick before.',
  params: { ...clock.params, x0: param.matrix({ default: 0, about: 'First output' }) },
  ...clock.timing,
  inputs: ['u'],
  sizes: perElement('x0'),
  states: { x: 'x0 + zeros(size(u))' },
  updates: { x: 'u' },
  outputs: { y: 'x' },
  aliases: ['memory'],
  face: { math: '1/z' },
  example: { params: { period: 0.5 }, inputs: { u: 'sin(t)' } },
});
