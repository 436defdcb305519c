import { defineBlock, param } from '../../src/block-api.js';
import { limited, limits, unlessIntoLimit } from '../nonlinear/limits.js';

const TRIGGERS = { rising: 'reset > 0', falling: 'reset <= 0', level: 'reset > 0' };

export const integrator = defineBlock({
  type: 'integrator',
  summary: 'The integral of its input, with optional limits and reset.',
  about:
    'At a limit it stops, and leaves as soon as the input turns. With `reset` it gets a scalar ' +
    'input of that name, and returns to `x0` when that rises above 0 (`rising`), when it ceases ' +
    'to be above 0 (`falling`), or for as long as it is above 0 (`level`).',
  params: {
    x0: param.matrix({ default: 0, about: 'First value; a scalar serves every element' }),
    min: param.matrix({ optional: true, about: limits.params.min.about }),
    max: param.matrix({ optional: true, about: limits.params.max.about }),
    reset: param.choice(['none', 'rising', 'falling', 'level'], {
      default: 'none',
      about: 'When the input `reset` acts',
    }),
  },
  inputs: ['u'],
  sizes: { x0: 'len(x0) == 1 || len(u) == 1 ? size(x0) : size(u)' },
  states: { x: 'x0 + zeros(size(u))' },
  derivatives: { x: 'u' },
  outputs: { y: 'x' },
  build({ min, max, reset }) {
    if (!min && !max && reset === 'none') return {};
    const first = `(${limited('x0')}) + zeros(size(u))`;
    const rate = unlessIntoLimit('u', 'x');
    const bounded = {
      constants: { min: min ?? -Infinity, max: max ?? Infinity },
      sizes: limits.sizes,
      requires: limits.requires,
      states: { x: first },
      derivatives: { x: reset === 'level' ? `reset > 0 ? 0 : ${rate}` : rate },
      // A located crossing overshoots by round-off, which must not show.
      outputs: { y: limited('x') },
    };
    if (reset === 'none') return bounded;
    return {
      ...bounded,
      inputs: ['u', 'reset'],
      sizes: { ...limits.sizes, reset: '1' },
      events: { reset: { when: TRIGGERS[reset], set: { x: first } } },
    };
  },
  face: { math: '1/s' },
  example: { params: { x0: 1, max: 1.5 }, inputs: { u: 'cos(t)' } },
});
