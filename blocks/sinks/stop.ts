import { defineBlock, param } from '../../src/block-api.js';

export const stop = defineBlock({
  type: 'stop',
  summary: 'Ends the run, as a success, at the moment when a condition becomes true.',
  about: 'One true element is enough. The last row of the result falls on that moment.',
  params: {
    condition: param.formula({
      default: 'u',
      about: "When to stop, in u, t and the diagram's params, such as `u <= 0`",
    }),
  },
  inputs: ['u'],
  build: ({ condition }) => ({ let: { condition } }),
  events: { stop: { when: 'condition != 0', stop: true } },
  aliases: ['stop simulation'],
  face: { text: 'stop' },
  example: { params: { condition: 'u <= 0' }, inputs: { u: '20 - 5*t^2' } },
});
