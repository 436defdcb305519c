import { defineBlock, param } from '../../src/block-api.js';

export const memoryIntegral = defineBlock({
  type: 'memory-integral',
  learns: true,
  summary: 'The sums that a memory stack gives, as integrals over all the past.',
  params: { forgetting: param.nonNegative({ default: 0, about: 'How fast data fade, in 1/s' }) },
  inputs: ['regressor', 'value'],
  sizes: { regressor: 'len(regressor)', value: 'len(value)' },
  states: {
    gram: 'zeros(len(regressor), len(regressor))',
    cross: 'zeros(len(regressor), len(value))',
  },
  derivatives: {
    gram: "regressor*regressor' - forgetting*gram",
    cross: "regressor*value' - forgetting*cross",
  },
  outputs: { gram: 'gram', cross: 'cross' },
  face: { math: ["dgram/dt = w*w' - forgetting*gram", "dcross/dt = w*y' - forgetting*cross"] },
  example: { inputs: { regressor: '[1; sin(t)]', value: '2 + 3*sin(t)' } },
});
