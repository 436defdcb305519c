import { defineBlock, param } from '../../src/block-api.js';

export const assertion = defineBlock({
  type: 'assertion',
  summary: 'Fails the run, or warns, at the moment when a condition ceases to hold.',
  about: 'Every element must hold. It warns once, and logs each violation as an event.',
  params: {
    condition: param.formula({
      default: 'u',
      about: "What must hold, in u, t and the diagram's params, such as `abs(u) < 5`",
    }),
    action: param.choice(['fail', 'warn'], { default: 'fail', about: 'What a violation does' }),
    message: param.text({ default: 'the assertion does not hold', about: 'What to say' }),
  },
  inputs: ['u'],
  build: ({ condition, action, message }) => ({
    let: { condition },
    events: { violation: { when: '!condition', [action]: message } },
  }),
  face: { text: 'assert' },
  example: { params: { condition: 'abs(u) < 2' }, inputs: { u: 'sin(t)' } },
});
