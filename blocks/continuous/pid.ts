import { defineBlock, param } from '../../src/block-api.js';
import { limited, limits, perElement, unlessIntoLimit } from '../nonlinear/limits.js';

/** What the continuous and the sampled PID share. Each adds the equation of `slope`. */
export const pidForm = {
  about:
    'The input `u` is the error, r minus the measurement. To weight the set point, wire it to ' +
    '`r` too: the proportional term then acts on b r minus the measurement, and the derivative ' +
    'on c r minus the measurement. The integral stops while it would push into a limit.',
  params: {
    kp: param.matrix({ about: 'Proportional gain; each gain may be given per element' }),
    ki: param.matrix({ default: 0, about: 'Integral gain' }),
    kd: param.matrix({ default: 0, about: 'Derivative gain' }),
    filter: param.positive({ default: 100, about: "Pole of the derivative's filter, in rad/s" }),
    ...limits.params,
    b: param.number({ default: 1, about: 'Weight of the set point in the proportional term' }),
    c: param.number({ default: 1, about: 'Weight of the set point in the derivative term' }),
    x0: param.matrix({ default: 0, about: 'First value of the integral term' }),
  },
  inputs: ['u'],
  optionalInputs: { r: 'zeros(0)' },
  sizes: {
    ...limits.sizes,
    ...perElement('kp', 'ki', 'kd', 'x0'),
    r: 'len(r) <= 1 ? size(r) : size(u)',
  },
  requires: {
    ...limits.requires,
    'len(r) > 0 || (b == 1 && c == 1)': 'the weights b and c need the set point wired to r',
  },
  states: { integral: 'x0 + zeros(size(u))', lowpass: 'zeros(size(u))' },
  let: {
    ep: 'b == 1 ? u : u - (1 - b)*r',
    ed: 'c == 1 ? u : u - (1 - c)*r',
    v: 'kp.*ep + integral + kd.*slope',
    growth: unlessIntoLimit('ki.*u', 'v'),
  },
  outputs: { y: limited('v') },
};

export const pid = defineBlock({
  type: 'pid',
  summary: 'The controller kp + ki/s + kd filter s/(s + filter), with limits and anti-windup.',
  ...pidForm,
  // An unused filter must not make the solver resolve its pole.
  let: { ...pidForm.let, slope: 'any(kd) ? filter*(ed - lowpass) : 0' },
  derivatives: { integral: 'growth', lowpass: 'slope + zeros(size(u))' },
  aliases: ['PID controller'],
  face({ ki, kd }) {
    const terms = [ki.data.some(Boolean) && 'ki/s', kd.data.some(Boolean) && 'kd*s'].filter(
      Boolean,
    );
    return { math: terms.length > 0 ? ['kp', ...terms].join(' + ') : 'K_p = kp' };
  },
  example: { params: { kp: 2, ki: 1, kd: 0.1, min: -3, max: 3 }, inputs: { u: 'sin(t)' } },
});
