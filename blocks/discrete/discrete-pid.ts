import { defineBlock } from '../../src/block-api.js';
import { pidForm } from '../continuous/pid.js';
import { clock } from './clock.js';

export const discretePid = defineBlock({
  type: 'discrete-pid',
  summary: 'A sampled PID controller, with limits and anti-windup.',
  ...pidForm,
  about:
    `${pidForm.about} The integral is by forward Euler. The derivative is by backward Euler, ` +
    'which is stable at any period.',
  params: { ...pidForm.params, ...clock.params },
  ...clock.timing,
  let: { ...pidForm.let, slope: '(ed - lowpass)/(period + 1/filter)' },
  updates: { integral: 'integral + period*growth', lowpass: 'lowpass + period*slope' },
  aliases: ['discrete PID controller'],
  face: ({ ki, kd }) => ({
    text: `P${ki.data.some(Boolean) ? 'I' : ''}${kd.data.some(Boolean) ? 'D' : ''}(z)`,
  }),
  example: { params: { kp: 2, ki: 1, kd: 0.1, max: 3, period: 0.1 }, inputs: { u: 'sin(t)' } },
});
