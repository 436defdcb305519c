import { defineBlock, param } from '../../src/block-api.js';

export const equations = defineBlock({
  type: 'equations',
  summary: 'A block of your own: states, derivatives or sampled updates, outputs and events.',
  about: "Its expressions see t, its inputs, states and lets, and the diagram's params.",
  params: {
    inputs: param.texts({ default: [], about: 'Names of the input ports' }),
    states: param.formulas({ optional: true, about: 'First values, which may read the inputs' }),
    let: param.formulas({ optional: true, about: 'Named intermediate values, in any order' }),
    derivatives: param.formulas({ optional: true, about: 'The rate of each continuous state' }),
    follows: param.formulas({
      optional: true,
      about: 'What a state takes at each instant and turning point, such as `max(x, u)`',
    }),
    outputs: param.formulas({ optional: true, about: 'The output ports' }),
    events: param.events({
      optional: true,
      about: 'Each with `when`, and optionally `direction`, `set`, `stop`, `warn` and `fail`',
    }),
    period: param.formula({ optional: true, about: 'Makes the block sampled' }),
    offset: param.formula({ optional: true, about: 'Time from the start to the first tick' }),
    updates: param.formulas({ optional: true, about: 'The next value of each sampled state' }),
  },
  build: (fields) => fields,
  aliases: ['MATLAB function', 'S-function'],
  example: {
    params: {
      states: { h: 5, v: 0 },
      derivatives: { h: 'v', v: -10 },
      outputs: { y: 'h' },
      events: { bounce: { when: 'h', direction: 'falling', set: { v: '-0.9*v' } } },
    },
  },
});
